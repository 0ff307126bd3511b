import type { RefusalDocument } from './evaluation.dto.js';
import { type RuleId, RULES } from './rules/catalogue.js';

/** RFC 6749 §4.1.2.1. */
export const isErrorUri = (uri: string): boolean => /^[!#-[\]-~]+$/.test(uri) && URL.canParse(uri);

/** What else the client may hear with some refusals. */
export type RefusalExtras = Pick<RefusalDocument, 'error_uri' | 'dpop_nonce' | 'refusal'>;

/** A "no" by one rule. The client may hear the description; the detail is for the operator alone. */
export class Refusal extends Error {
  readonly status: number;
  readonly error: string;
  readonly description: string;

  constructor(
    readonly rule: RuleId,
    readonly detail: string,
    description = RULES[rule].description,
    readonly extras: RefusalExtras = {},
  ) {
    super(`${rule}: ${detail}`);
    this.status = RULES[rule].status;
    this.error = RULES[rule].error;
    // RFC 6749 §5.2 allows printable ASCII, without quotes or backslashes.
    this.description = description.replace(/[^\x20\x21\x23-\x5B\x5D-\x7E]/gu, '?');
  }

  toDocument(): RefusalDocument {
    const { status, error, description, rule, detail, extras } = this;
    return { allowed: false, status, error, error_description: description, ...extras, rule, detail };
  }
}
