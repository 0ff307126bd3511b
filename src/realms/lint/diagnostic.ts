/**
 * Something wrong with a document whose every field is valid. It never stops a start, since an earlier release may have
 * started with that document. `doctor` fails for any.
 */
export interface Diagnostic {
  /**
   * - `error`: it can never work. A PUT is refused, and a start logs it.
   * - `warning`: a credential is lacking, which a later PUT may bring. A start logs it.
   * - `conformance`: it works, but not as FAPI asks.
   */
  severity: 'error' | 'warning' | 'conformance';
  /** Of the setting to change. Empty for the document as a whole. */
  path: string;
  message: string;
  /** A value that a release has let through. A PUT may keep it, so that what was read can be put back. */
  value?: string;
}

export const error = (path: string, message: string): Diagnostic => ({ severity: 'error', path, message });

export const warning = (path: string, message: string): Diagnostic => ({
  severity: 'warning',
  path,
  message,
});

export const nestUnder = (parent: string, diagnostics: Iterable<Diagnostic>): Diagnostic[] =>
  [...diagnostics].map((each) => ({ ...each, path: `${parent}.${each.path}` }));

export const formatDiagnostic = ({ path, message }: Diagnostic): string => `${path} ${message}`.trimStart();

/** The errors and the warnings, as sentences. */
export const formatWarnings = (diagnostics: Diagnostic[]): string[] =>
  diagnostics.filter(({ severity }) => severity !== 'conformance').map(formatDiagnostic);

/** What a PUT is refused for, given the diagnostics of the document that it replaces. */
export function selectErrors(diagnostics: Diagnostic[], stored: Diagnostic[] = []): Diagnostic[] {
  const identify = ({ message, value }: Diagnostic) => value && `${message} ${value}`;
  const kept = new Set(stored.map(identify));
  return diagnostics.filter((each) => each.severity === 'error' && !(each.value && kept.has(identify(each))));
}
