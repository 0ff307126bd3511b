import { Injectable } from '@nestjs/common';
import type { Client } from '../clients/client.js';
import type { Parameters } from '../oauth/parameters.js';
import type { Session } from '../oauth/session.dto.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import type { Realm } from '../realms/realm.js';
import { ScopePolicy } from '../scope-policy/scope-policy.js';
import {
  type AcrDecision,
  checkDemandedLogin,
  checkStillMet,
  decideAuthentication,
  type Login,
} from './decision.js';
import { IdTokenHints } from './id-token-hint.js';
import { readRequirements, type Requirements } from './requirements.js';

/** Which login a request needs, and what `acr` and `amr` a login has earned. */
@Injectable()
export class AcrPolicy {
  constructor(
    private readonly scopePolicy: ScopePolicy,
    private readonly hints: IdTokenHints,
    private readonly clock: Clock,
  ) {}

  /** The subject of the request's `id_token_hint`, if it has one. */
  hintedSubject(realm: Realm, client: Client, params: Parameters): Promise<string | undefined> {
    return this.hints.subjectOf(realm, client, params);
  }

  requirementsOf(realm: Realm, client: Client, params: Parameters, hintedSubject?: string): Requirements {
    const claims = this.scopePolicy.claimsAskedIn(realm, client, params);
    return readRequirements(realm, client, params, claims, hintedSubject);
  }

  decide(realm: Realm, required: Requirements, login: Login): AcrDecision {
    return decideAuthentication(realm, required, login, epochSeconds(this.clock.now()));
  }

  /** For the session that comes back from a login that was demanded at `askedAt`, in seconds since 1970. */
  checkLogin(realm: Realm, required: Requirements, session: Session, askedAt: number): void {
    checkDemandedLogin(realm, required, session, askedAt, epochSeconds(this.clock.now()));
  }

  checkStillMet(realm: Realm, earned: { acr?: string; journey?: string | null } = {}): void {
    checkStillMet(realm, earned.acr, earned.journey);
  }
}
