export interface Rule {
  status: number;
  /** The OAuth error code. */
  error: string;
  /** Safe to relay to the client. */
  description: string;
  /** Where the rule comes from. */
  source: string;
  /** What an operator does about it. */
  fix: string;
}

/** Rules that look alike from outside: the same status, error and description. */
export const answering =
  (status: number, error: string, description: string) =>
  (source: string, fix: string): Rule => ({ status, error, description, source, fix });
