import { Refusal } from '../oauth/refusal.js';
import type { Session } from '../oauth/session.dto.js';
import { sha256 } from '../platform/secrets.js';
import type { Person, Context } from './authorization.js';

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

/** After `authenticate`: the same person as before, if there was one, and in a new session. */
export function checkNewSession({ authorization, request }: Context, session: Session): void {
  const before = authorization.person;
  const { prompt, subjects } = request.requirements;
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
}
