/** Which words an error page has for a person. */
export type ErrorKind = 'invalid' | 'expired' | 'used' | 'browser' | 'closed' | 'unsent' | 'unavailable';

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
  page: ErrorKind;
  /** A wrong call, a forged post or an outage must not end someone's authorization: the step can be tried again. */
  retryable: boolean;
}

type Behaviour = Partial<Pick<Rule, 'status' | 'page' | 'retryable'>>;

const USUAL = { status: 400, page: 'invalid', retryable: false } as const;

/** What follows from an error code, unless a rule says otherwise. */
const BY_ERROR: Partial<Record<string, Behaviour>> = {
  invalid_client: { status: 401 },
  invalid_token: { status: 401 },
  insufficient_scope: { status: 403 },
  temporarily_unavailable: { status: 503, page: 'unavailable', retryable: true },
};

/** Rules that look alike from outside: the same error and description. */
export function answering(error: string, description: string, shared?: Behaviour) {
  const alike = { error, description, ...USUAL, ...BY_ERROR[error], ...shared };
  return (source: string, fix: string, own?: Behaviour): Rule => ({ ...alike, source, fix, ...own });
}

export const invalidRequest = (description: string, shared?: Behaviour) =>
  answering('invalid_request', description, shared);
