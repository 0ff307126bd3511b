import type { Client } from '../clients/client.js';
import type { GrantTerms } from '../consents/decision.js';
import { ONE_TIME_SECONDS } from '../consents/grants/grant.js';
import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import { addSeconds } from '../platform/clock.js';
import { parseTime } from '../platform/rfc3339.js';
import type { Realm } from '../realms/realm.js';
import { readDetailTerms } from '../scope-policy/detail-terms.js';
import type { Lookup } from './lookup/lookup-answer.js';

/** How long a grant may last: from the decision, and up to a time in milliseconds since 1970. It ends at the earlier. */
export interface Period {
  lifetime_seconds?: number;
  ends_at?: number;
}

export type Terms = Pick<GrantTerms, 'reference' | 'one_time'> & { period: Period };

export function least(...numbers: (number | undefined)[]): number | undefined {
  const given = numbers.filter((each) => each !== undefined);
  return given.length > 0 ? given.reduce((a, b) => Math.min(a, b)) : undefined;
}

/** What the realm, the client, the details and the bank say of a grant. On its reference, the bank's word comes first. */
export function gatherTerms(
  realm: Realm,
  client: Client | undefined,
  details?: AuthorizationDetail[],
  lookup?: Lookup | null,
): Terms {
  const [resolved, requested] = [
    readDetailTerms(realm, lookup?.resolved_details),
    readDetailTerms(realm, details),
  ];
  const bank = lookup?.grant;
  const one_time = bank?.one_time === true || resolved.one_time || requested.one_time;
  const ends = [parseTime(bank?.expires_at ?? ''), ...resolved.ends, ...requested.ends];
  const ends_at = ends.reduce<number | undefined>((sofar, end) => least(sofar, end?.getTime()), undefined);
  const lifetime = least(
    realm.consent.grant_lifetime_seconds,
    client?.document.grant_lifetime_seconds,
    ...resolved.lifetimes,
    ...requested.lifetimes,
  );
  return {
    reference: bank?.reference ?? resolved.reference ?? requested.reference ?? null,
    one_time,
    period: {
      ends_at,
      lifetime_seconds: lifetime ?? (one_time && ends_at === undefined ? ONE_TIME_SECONDS : undefined),
    },
  };
}

/** The terms of a grant that is made at this time. It lasts no longer than the person was told. */
export function termsAt({ period, ...terms }: Terms, at: Date, told: Period = {}): GrantTerms {
  const lifetime = least(period.lifetime_seconds, told.lifetime_seconds);
  const end = least(period.ends_at, told.ends_at, lifetime && addSeconds(at, lifetime).getTime());
  return { ...terms, expires_at: end === undefined ? null : new Date(end) };
}

/** A grant has one reference, so a one-time reference that gave way to another could be granted again. */
export function losesReference(realm: Realm, details: AuthorizationDetail[], lookup: Lookup): boolean {
  const { reference } = gatherTerms(realm, undefined, details, lookup);
  return [details, lookup.resolved_details]
    .map((each) => readDetailTerms(realm, each))
    .some((terms) => terms.one_time && (terms.reference ?? reference) !== reference);
}
