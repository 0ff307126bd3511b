import { faultsOf } from '../faults.js';

/** Prints findings as they are made, and counts the faults. */
export class Report {
  faults = 0;

  heading(text: string): void {
    console.log(`\n${text}`);
  }

  ok(text: string): void {
    console.log(`  ok    ${text}`);
  }

  note(text: string): void {
    console.log(`  note  ${text}`);
  }

  fault(text: string): void {
    this.faults++;
    console.log(`  FAIL  ${text}`);
  }

  table(rows: Record<string, string>): void {
    const width = Math.max(...Object.keys(rows).map((label) => label.length));
    for (const [label, value] of Object.entries(rows)) console.log(`  ${label.padEnd(width)}  ${value}`);
  }

  /** Runs a check, and reports what it throws, so that the later checks still run. */
  async attempt<T>(check: () => Promise<T>): Promise<T | undefined> {
    try {
      return await check();
    } catch (error) {
      for (const fault of faultsOf(error)) this.fault(fault);
      return undefined;
    }
  }
}
