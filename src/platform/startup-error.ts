/** Faults that the operator can mend. The command prints them one to a line, without a stack. */
export class StartupError extends Error {
  readonly faults: string[];

  constructor(...faults: string[]) {
    super(faults.join('\n'));
    this.faults = faults;
  }
}
