import { loginAge } from '../acr-policy/decision.js';
import { Refusal } from '../oauth/refusal.js';
import type { Session } from '../oauth/session.js';
import { sha256 } from '../platform/secrets.js';
import type { Person, Turn } from './authorization.js';

export function personOf({ id, subject, auth_time }: Session): Person {
  return { subject, auth_time, session_digest: sha256(id) };
}

export function checkSameSession(person: Person | undefined, session: Session): Person {
  if (person?.subject === session.subject && person.session_digest === personOf(session).session_digest)
    return person;
  throw new Refusal(
    'authorization.session',
    `the ${person?.subject === session.subject ? 'session' : 'subject'} is not the one that was asked for consent`,
  );
}

/** After `authenticate`: the same person as before, if there was one, and a new login wherever one was demanded. */
export function checkNewLogin(
  { realm, authorization, request: { requirements } }: Turn,
  session: Session,
  now: number,
): void {
  const { person: before, started_at } = authorization;
  const { prompt, maxAge, acr, acrJourney, service, subjects } = requirements;
  const maySwitch = prompt.includes('select_account') || subjects?.includes(before?.subject ?? '') === false;
  if (before && before.subject !== session.subject && !maySwitch) {
    throw new Refusal(
      'authorization.session',
      'another subject signed in than the one whose session was to be replaced',
    );
  }
  if (before?.session_digest === personOf(session).session_digest && before.auth_time === session.auth_time) {
    throw new Refusal(
      'authorization.stale_login',
      'the session is the one that was to be replaced, unchanged',
    );
  }
  if (!acrJourney && service && !session.journeys.includes(service)) {
    throw new Refusal(
      'authorization.stale_login',
      'the session has not been through the journey that service names',
    );
  }
  const oldestAllowed = prompt.includes('login') || acr?.essential ? 0 : (maxAge ?? Infinity);
  if (loginAge(realm, session, now) > now - started_at + oldestAllowed + realm.document.clock_skew_seconds) {
    throw new Refusal('authorization.stale_login', 'auth_time is absent or older than the request allows');
  }
}
