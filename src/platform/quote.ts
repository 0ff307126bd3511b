const LONGEST = 200;
const JWT = /eyJ[\w-]{8,}[\w.-]*/g;

/** Quotes a value from outside for a log line or an error: escaped, short, and with any JWT left out. */
export function quote(value: unknown): string {
  if (value === undefined) return 'absent';
  const text = JSON.stringify(value).replace(JWT, '[JWT]');
  return text.length > LONGEST ? `${text.slice(0, LONGEST).toWellFormed()}…` : text;
}

export function messageOf(error: unknown): string {
  if (error instanceof AggregateError) return messageOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
