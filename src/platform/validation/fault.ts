/** The keys and indexes that lead to a value. */
export type Path = readonly (string | number)[];

/** What is wrong with one value. The message continues the path, and never quotes the value, which may be a secret. */
export class Fault {
  readonly path: Path;

  constructor(
    path: string | Path,
    readonly message: string,
  ) {
    this.path = typeof path === 'string' ? [path] : path;
  }

  /** Whether it is about the value at this path, or about something inside that value. */
  isWithin(path: Path): boolean {
    return path.every((step, index) => this.path[index] === step);
  }

  /** A message that begins with a comma goes on to name other keys: "jwks_uri, jwks or shared_secret is required". */
  toString(): string {
    const space = this.path.length === 0 || this.message.startsWith(',') ? '' : ' ';
    return formatPath(this.path) + space + this.message;
  }
}

/** The faults of a part, as faults of the whole. */
export const under = (path: string | Path, faults: Fault[]): Fault[] =>
  faults.map((fault) => new Fault([path, fault.path].flat(), fault.message));

/** As in `items[0].texts["odd name"]`. */
export const formatPath = (path: Path): string => path.map(formatStep).join('');

function formatStep(step: string | number, index: number): string {
  if (typeof step === 'number') return `[${step}]`;
  if (!/^[\w-]{1,100}$/.test(step)) return `[${JSON.stringify(step.slice(0, 100))}]`;
  return index === 0 ? step : `.${step}`;
}
