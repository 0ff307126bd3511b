import { Controller } from '@nestjs/common';
import { Evaluation } from '../oauth/evaluation.js';
import { Parameters, type RawParameters, rawParameters } from '../oauth/parameters.js';
import { Session } from '../oauth/session.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import { ValidBody } from '../platform/http/input.js';
import { anyText, flag } from '../platform/validation/checks.js';
import { Is, Nested, Required } from '../platform/validation/document.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { type AcrDecision, decideAuthentication } from './decision.js';
import { readRequirements } from './requirements.js';

class AcrBody {
  @Required() @Is(anyText) client_id!: string;
  @Is(rawParameters) params: RawParameters = {};
  @Nested(Session) session?: Session;
  @Is(flag) just_authenticated = false;

  conflicts(): string[] {
    return this.just_authenticated && !this.session ? ['session is required with just_authenticated'] : [];
  }
}

@Controller('v1/realms/:realm/acr')
export class AcrPolicyController {
  constructor(private readonly clock: Clock) {}

  @Evaluation('evaluate')
  evaluate(@CurrentRealm() realm: Realm, @ValidBody(AcrBody) body: AcrBody): { allowed: true } & AcrDecision {
    const required = readRequirements(realm, realm.client(body.client_id), Parameters.read(body.params));
    const login = { session: body.session, justAuthenticated: body.just_authenticated };
    return { allowed: true, ...decideAuthentication(realm, required, login, epochSeconds(this.clock.now())) };
  }
}
