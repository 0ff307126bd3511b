import { Refusal } from '../../oauth/refusal.js';
import type { RuleId } from '../../oauth/rules/catalogue.js';

export type JoseFaultKind =
  | 'malformed'
  | 'too_large'
  | 'algorithm'
  | 'decryption'
  | 'key'
  | 'keys_unavailable'
  | 'signature'
  | 'purpose';

/** Why a JWT could not be read or made. It replaces jose's errors, which carry the payload. */
export class JoseFault extends Error {
  constructor(
    readonly kind: JoseFaultKind,
    detail: string,
    options?: ErrorOptions,
  ) {
    super(detail, options);
  }
}

/** Runs JOSE work and turns its faults into the caller's own rules. */
export async function refusing<T>(
  ruleFor: (kind: JoseFaultKind) => RuleId,
  work: () => T | Promise<T>,
): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof JoseFault)) throw error;
    throw Object.assign(new Refusal(ruleFor(error.kind), error.message), { cause: error.cause });
  }
}
