import type { AuthorizationDetail } from '../oauth/authorization-detail.js';
import { Refusal } from '../oauth/refusal.js';
import { addSeconds } from '../platform/clock.js';
import { own } from '../platform/json.js';
import { IDENTIFIER, isIdentifier } from '../platform/identifier.js';
import { isObject, type Json } from '../platform/json.js';
import { parseTime } from '../platform/rfc3339.js';
import type { Realm } from '../realms/realm.js';

/** What some details say about the grant that approves them. */
export interface DetailTerms {
  reference?: string;
  one_time: boolean;
  lifetimes: number[];
  ends: Date[];
}

const DAY_SECONDS = 86_400;

const unusable = (detail: string) => new Refusal('authorization_details.grant', detail, detail);

/** It refuses what it cannot read, since passing over an end or a reference would grant more than was asked for. */
export function readDetailTerms({ detailTypes }: Realm, details: AuthorizationDetail[] = []): DetailTerms {
  const references = new Set<string>();
  const terms: DetailTerms = { one_time: false, lifetimes: [], ends: [] };
  for (const [index, detail] of details.entries()) {
    const grant = detailTypes.get(detail.type)?.grant;
    if (!grant) continue;
    const at = (path?: string) => `authorization_details[${index}].${path ?? ''}`;
    terms.one_time ||= grant.one_time;
    if (grant.lifetime_seconds) terms.lifetimes.push(grant.lifetime_seconds);
    for (const value of valuesAt(detail, grant.expires_at_path))
      terms.ends.push(readEnd(value, at(grant.expires_at_path)));
    for (const value of valuesAt(detail, grant.reference_path))
      references.add(readReference(value, at(grant.reference_path)));
  }
  if (references.size > 1)
    throw unusable('authorization_details has several references, and a grant has one');
  return { ...terms, reference: [...references][0] };
}

function valuesAt(value: Json | undefined, path: string | string[] | undefined): Json[] {
  if (path === undefined || value === undefined || value === null || value === '') return [];
  const names = typeof path === 'string' ? path.split('.') : path;
  if (Array.isArray(value)) return value.flatMap((item) => valuesAt(item, names));
  const [name, ...rest] = names;
  if (name === undefined) return [value];
  return isObject(value) ? valuesAt(own(value, name), rest) : [];
}

/** The Berlin Group's `validUntil` is a date, and includes that day. */
function readEnd(value: Json, at: string): Date {
  const text = typeof value === 'string' ? value : '';
  const day = /^\d{4}-\d\d-\d\d$/.test(text) ? parseTime(`${text}T00:00:00Z`) : undefined;
  // The Berlin Group asks for as long as possible with 9999-12-31, which must stay within that year.
  const end = day ? addSeconds(day, text === '9999-12-31' ? 0 : DAY_SECONDS) : parseTime(text);
  if (!end) throw unusable(`${at} is neither a date nor an RFC 3339 time`);
  return end;
}

function readReference(value: Json, at: string): string {
  const reference = typeof value === 'number' ? String(value) : value;
  if (!isIdentifier(reference)) throw unusable(`${at} is not ${IDENTIFIER}`);
  return reference;
}
