import type { Client } from '../clients/client.js';
import type { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { quote } from '../platform/quote.js';
import { sameSecret, sha256 } from '../platform/secrets.js';
import type { Realm } from '../realms/realm.js';

export interface Challenge {
  code_challenge?: string;
  code_challenge_method?: string;
}

/** RFC 7636 §4.1. */
const VERIFIER = /^[\w.~-]{43,128}$/;
const S256_CHALLENGE = /^[\w-]{43}$/;

export const challengeMethodsOf = (realm: Realm, client?: Client): string[] =>
  realm.profile.fapi !== undefined || [realm, client].some((each) => each?.document.require_pkce === 'S256')
    ? ['S256']
    : ['S256', 'plain'];

const isDemanded = (realm: Realm, client: Client) =>
  realm.document.require_pkce !== false || client.document.require_pkce !== false;

/** For a request that asks for a code. */
export function readChallenge(realm: Realm, client: Client, params: Parameters, pushed: boolean): Challenge {
  const challenge = params.text('code_challenge');
  if (challenge === undefined) {
    const reasons = {
      'code_challenge_method is sent': params.has('code_challenge_method'),
      'the client is public': client.isPublic,
      'require_pkce is set': isDemanded(realm, client),
      [`the profile is ${realm.profile.name}`]: realm.profile.fapi !== undefined && pushed,
    };
    const reason = Object.keys(reasons).find((text) => reasons[text]);
    if (reason) throw new Refusal('pkce.required', `code_challenge is absent, and ${reason}`);
    return {};
  }
  const method = params.text('code_challenge_method') ?? 'plain';
  const methods = challengeMethodsOf(realm, client);
  if (!methods.includes(method))
    throw new Refusal(
      'pkce.method',
      `code_challenge_method is ${quote(method)}; expected ${methods.join(' or ')}`,
    );
  if (!(method === 'S256' ? S256_CHALLENGE : VERIFIER).test(challenge)) {
    throw new Refusal(
      'pkce.challenge',
      `code_challenge, of ${challenge.length} characters, does not have the form that ${method} gives`,
    );
  }
  return { code_challenge: challenge, code_challenge_method: method };
}

/** A code may have been issued before `require_pkce` was set, or by a server that asks about token requests alone. */
export function checkDemandMet(realm: Realm, client: Client, grant: Challenge): void {
  if (!isDemanded(realm, client)) return;
  const methods = challengeMethodsOf(realm, client);
  if (grant.code_challenge === undefined || !methods.includes(grant.code_challenge_method ?? 'plain'))
    throw new Refusal(
      'pkce.verifier',
      `require_pkce is set, and the grant has no code_challenge by ${methods.join(' or ')}`,
    );
}

/** A verifier where there was no challenge shows that the challenge was stripped (RFC 9700 §4.8). */
export function checkVerifier({ code_challenge, code_challenge_method }: Challenge, verifier?: string): void {
  const refuse = (detail: string) => new Refusal('pkce.verifier', detail);
  if (code_challenge === undefined) {
    if (verifier !== undefined) throw refuse('code_verifier is sent, and the grant has no code_challenge');
    return;
  }
  if (verifier === undefined) throw refuse('code_verifier is absent, and the grant has a code_challenge');
  if (!VERIFIER.test(verifier)) throw refuse('code_verifier is not 43 to 128 unreserved characters');
  const derived = code_challenge_method === 'S256' ? sha256(verifier) : verifier;
  if (!sameSecret(derived, code_challenge)) throw refuse('code_verifier does not match the code_challenge');
}
