import { Refusal } from '../oauth/refusal.js';

/** A consent request by value, or by the token that its push returned. */
export type RequestReference = { jwt: string } | { token: string };

export function readReference(given: {
  consent_request?: unknown;
  consent_request_uri?: unknown;
}): RequestReference {
  const [jwt, token] = [given.consent_request, given.consent_request_uri].map((value) =>
    value === '' ? undefined : value,
  );
  if (typeof jwt === 'string' && token === undefined) return { jwt };
  if (typeof token === 'string' && jwt === undefined) return { token };
  throw new Refusal(
    'consent_request.parameter',
    'expected exactly one consent_request or consent_request_uri',
  );
}
