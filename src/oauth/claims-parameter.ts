import { hasInexactNumber, isObject, isStringList, type Json, type JsonObject } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import { OAUTH_LIMITS } from './limits.js';
import type { Parameters } from './parameters.js';
import { Refusal } from './refusal.js';

/** OpenID Connect Core §5.5.1. */
export type ClaimRequest = null | (JsonObject & { essential?: boolean; values?: Json[] });
export type ClaimsParameter = Partial<Record<'id_token' | 'userinfo', Record<string, ClaimRequest>>>;

const malformed = (detail: string) => new Refusal('parameter.claims', detail);

/** Reads the `claims` parameter. Members other than `id_token` and `userinfo` are ignored, as §5.5 asks. */
export function readClaimsParameter(params: Parameters): ClaimsParameter {
  const claims = params.json('claims', 'parameter.claims');
  if (claims === undefined) return {};
  if (!isObject(claims)) throw malformed('claims is not a JSON object');

  const read: ClaimsParameter = {};
  for (const destination of ['id_token', 'userinfo'] as const) {
    const requests = claims[destination] ?? null;
    if (requests !== null) read[destination] = checkRequests(requests, `claims.${destination}`);
  }
  const count = new Set(Object.values(read).flatMap(Object.keys)).size;
  if (count > OAUTH_LIMITS.claims)
    throw malformed(`claims has ${count} claims; the limit is ${OAUTH_LIMITS.claims}`);
  return read;
}

function checkRequests(requests: Json, at: string): Record<string, ClaimRequest> {
  if (!isObject(requests)) throw malformed(`${at} is not an object`);
  if (hasInexactNumber(requests)) throw malformed(`${at} has a number too long to be read exactly`);
  for (const [name, request] of Object.entries(requests)) {
    const fault = request === null ? undefined : findFault(name, request);
    if (fault) throw malformed(`${quote(name)} in ${at} ${fault}`);
  }
  return requests as Record<string, ClaimRequest>;
}

/** `"essential": "true"` is refused, not ignored: ignoring it would drop a requirement in silence. */
function findFault(name: string, request: Json): string | undefined {
  if (!isObject(request)) return 'is neither null nor an object';
  const { essential = false, value = '', values = [] } = request;
  if (typeof essential !== 'boolean') return 'has an essential that is not a boolean';
  if (!Array.isArray(values)) return 'has values that are not a list';
  return ['acr', 'sub'].includes(name) && !isStringList([value, ...values])
    ? 'has a value that is not a string'
    : undefined;
}

/** The values that an ID token's `acr` or `sub` is asked to have. */
export function valuesAsked(request: ClaimRequest | undefined): string[] {
  return [request?.value, ...(request?.values ?? [])].filter((value) => typeof value === 'string');
}
