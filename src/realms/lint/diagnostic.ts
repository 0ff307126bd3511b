import { Fault, type Path } from '../../platform/validation/fault.js';

/**
 * Something wrong with a document whose every field is valid. It never stops a start, since an earlier release may have
 * started with that document. `doctor` fails for any.
 */
export class Diagnostic extends Fault {
  constructor(
    /**
     * - `error`: it can never work. A PUT is refused, and a start logs it.
     * - `warning`: a credential is lacking, which a later PUT may bring. A start logs it.
     * - `conformance`: it works, but not as FAPI asks.
     */
    readonly severity: 'error' | 'warning' | 'conformance',
    path: string | Path,
    message: string,
    /** A value that a release has let through. A PUT may keep it, so that what was read can be put back. */
    readonly value?: string,
  ) {
    super(path, message);
  }
}

export const error = (path: string | Path, message: string, value?: string): Diagnostic =>
  new Diagnostic('error', path, message, value);

export const warning = (path: string | Path, message: string): Diagnostic =>
  new Diagnostic('warning', path, message);

export const nestUnder = (parent: string, diagnostics: Iterable<Diagnostic>): Diagnostic[] =>
  [...diagnostics].map(
    ({ severity, path, message, value }) => new Diagnostic(severity, [parent, ...path], message, value),
  );

/** The errors and the warnings. */
export const selectWarnings = (diagnostics: Diagnostic[]): Diagnostic[] =>
  diagnostics.filter(({ severity }) => severity !== 'conformance');

/** What a PUT is refused for, given the diagnostics of the document that it replaces. */
export function selectErrors(diagnostics: Diagnostic[], stored: Diagnostic[] = []): Diagnostic[] {
  const identify = ({ message, value }: Diagnostic) => value && `${message} ${value}`;
  const kept = new Set(stored.map(identify));
  return diagnostics.filter((each) => each.severity === 'error' && !(each.value && kept.has(identify(each))));
}
