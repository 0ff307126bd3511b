import { randomUUID } from 'node:crypto';
import { existsSync, lstatSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { codeOf } from '../../platform/quote.js';
import { StartupError } from '../../platform/startup-error.js';

const EXISTS = 'exists already; add --force to replace it';

const WRITE_FAULTS: Record<string, string> = {
  EEXIST: EXISTS,
  ENOENT: 'its folder does not exist',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
};

function describeFault(label: string, error: unknown): StartupError {
  const code = codeOf(error) ?? 'unknown cause';
  return new StartupError(`${label}: ${WRITE_FAULTS[code] ?? `cannot be written (${code})`}`);
}

/** Not even `--force` replaces one of the inputs. */
export function checkOutput(out: string, inputs: string[], force = false): void {
  if (!existsSync(out)) return;
  const target = statSync(out, { bigint: true });
  if (!target.isFile()) throw new StartupError(`${out}: is not a regular file`);
  const stats = inputs.filter((input) => existsSync(input)).map((input) => statSync(input, { bigint: true }));
  if (stats.some(({ dev, ino }) => dev === target.dev && ino === target.ino))
    throw new StartupError(`${out}: is the export itself; choose another --out`);
  if (!force) throw new StartupError(`${out}: ${EXISTS}`);
}

export async function writeOutput(text: string, out?: string, force = false): Promise<void> {
  try {
    if (out) writeWhole(text, out, force);
    else await writeToStandardOutput(text);
  } catch (error) {
    throw describeFault(out ?? 'standard output', error);
  }
}

/** Half a file could still start, without some of its clients. So the file gets its name only once it is complete. */
function writeWhole(text: string, out: string, force: boolean): void {
  const target = force && existsSync(out) ? realpathSync(out) : out;
  const replaced = lstatSync(target, { throwIfNoEntry: false });
  const draft = join(dirname(target), `.consentry-${randomUUID()}`);
  try {
    writeFileSync(draft, text, { flag: 'wx', flush: true, mode: replaced?.isFile() ? replaced.mode : 0o666 });
    // This claims the name, and fails if a file has appeared since the check.
    if (!force) writeFileSync(target, '', { flag: 'wx' });
    renameSync(draft, target);
  } finally {
    rmSync(draft, { force: true });
  }
}

const writeToStandardOutput = (text: string) =>
  new Promise<void>((resolve, reject) => {
    process.stdout.once('error', reject).write(text, (error) => (error ? reject(error) : resolve()));
  });
