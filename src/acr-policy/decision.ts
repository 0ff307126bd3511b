import { Refusal } from '../oauth/refusal.js';
import type { Session } from '../oauth/session.dto.js';
import { own } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';
import type { AcrRequest, Requirements } from './requirements.js';

export type AcrDecision =
  | { authenticate: true; journey: string; replace_session: boolean }
  | { authenticate: false; journey: string | null; replace_session: false; acr?: string; amr?: string[] };

export interface Login {
  session?: Session;
  /** The person signed in for this very request. It ends the loop that a demand for a fresh login would make. */
  justAuthenticated: boolean;
}

/** OpenID Connect Core §2: the login met none of the classes asked for. */
const NO_CLASS = '0';

/** Ping's table of request processing, with `prompt`, `max_age` and `service`. */
export function decideAuthentication(
  realm: Realm,
  required: Requirements,
  login: Login,
  now: number,
): AcrDecision {
  const { session, justAuthenticated } = login;
  // OpenID Connect Core §3.1.2.2: no token for another person than the one who was asked for.
  const isAnother = session !== undefined && required.subjects?.includes(session.subject) === false;
  if (isAnother && justAuthenticated)
    throw new Refusal('acr.login_required', 'another subject signed in than the request names');
  const reason = isAnother
    ? 'the request names another subject'
    : session && !justAuthenticated
      ? reasonToSignInAgain(realm, required, session, now)
      : undefined;
  if (session && !reason) {
    const journey = mappedJourney(realm, session);
    const acr = required.acr && acrOf(realm, required.acr, journey);
    return {
      authenticate: false,
      journey: journey ?? session.journeys.at(-1) ?? null,
      replace_session: false,
      acr,
      amr: amrOf(realm, session),
    };
  }
  if (required.prompt.includes('none'))
    throw new Refusal('acr.login_required', `prompt is none, and ${reason ?? 'there is no session'}`);
  const journey = required.acrJourney ?? required.service ?? realm.document.default_journey;
  return { authenticate: true, journey, replace_session: session !== undefined };
}

function reasonToSignInAgain(
  realm: Realm,
  required: Requirements,
  session: Session,
  now: number,
): string | undefined {
  const { acr, acrJourney, service, prompt, maxAge } = required;
  // Signing in is the only way to choose an account.
  if (prompt.includes('login') || prompt.includes('select_account')) return 'a login is prompted for';
  if (acr?.essential) return 'an essential acr always takes a new login';
  if (maxAge !== undefined && (maxAge === 0 || loginAge(realm, session, now) > maxAge)) {
    return `the login is not known to be within max_age, ${maxAge} s`;
  }
  const ran = acrJourney
    ? mappedJourney(realm, session) === acrJourney
    : !service || session.journeys.includes(service);
  return ran ? undefined : `the session is not of the journey ${quote(acrJourney ?? service)}`;
}

/** A demanded login must have run the journey that `service` names, and be as fresh as the request wanted. */
export function checkDemandedLogin(
  realm: Realm,
  { prompt, maxAge, acr, acrJourney, service }: Requirements,
  session: Session,
  askedAt: number,
  now: number,
): void {
  if (!acrJourney && service && !session.journeys.includes(service)) {
    throw new Refusal(
      'authorization.stale_login',
      'the session has not been through the journey that service names',
    );
  }
  const oldestAllowed = prompt.includes('login') || acr?.essential ? 0 : (maxAge ?? Infinity);
  if (loginAge(realm, session, now) > now - askedAt + oldestAllowed + realm.document.clock_skew_seconds) {
    throw new Refusal('authorization.stale_login', 'auth_time is absent or older than the request allows');
  }
}

/** A login at no known time, or at one still to come, is as good as very old. */
function loginAge({ document }: Realm, { auth_time }: Session, now: number): number {
  return auth_time === undefined || auth_time > now + document.clock_skew_seconds
    ? Infinity
    : now - auth_time;
}

/** For a decision that is acted on later: the realm must still mean the same journey by its `acr`. */
export function checkStillMet(
  { acrJourneys }: Realm,
  acr: string | undefined,
  journey: string | null | undefined,
): void {
  if (acr === undefined || acr === NO_CLASS || acrJourneys.get(acr) === journey) return;
  throw new Refusal('acr.unmet', `the acr ${quote(acr)} no longer stands for the journey ${quote(journey)}`);
}

function mappedJourney({ acrJourneys }: Realm, { journeys }: Session): string | undefined {
  const mapped = new Set(acrJourneys.values());
  return journeys.findLast((journey) => mapped.has(journey));
}

/** The claim tells what happened, which for a voluntary request need not be what was asked. */
function acrOf({ acrJourneys }: Realm, { values, essential }: AcrRequest, journey?: string): string {
  const isOfJourney = (key: string) => journey !== undefined && acrJourneys.get(key) === journey;
  const asked = values.find(isOfJourney);
  if (asked !== undefined) return asked;
  if (essential)
    throw new Refusal(
      'acr.unmet',
      `the essential acr is ${quote(values)}; the session's last mapped journey is ${quote(journey)}`,
    );
  const unmapped = values.length > 0 && !values.some((value) => acrJourneys.has(value));
  return unmapped ? NO_CLASS : ([...acrJourneys.keys()].find(isOfJourney) ?? NO_CLASS);
}

/** `AuthType` holds one method, a list, or several joined by `|`. */
function amrOf({ document }: Realm, { properties }: Session): string[] | undefined {
  const types = [properties.AuthType]
    .flat()
    .flatMap((type) => (typeof type === 'string' ? type.split('|') : []));
  const methods = types
    .map((type) => type.trim())
    .filter(Boolean)
    .map((type) => own(document.amr_values, type) ?? type);
  return methods.length > 0 ? [...new Set(methods)] : undefined;
}
