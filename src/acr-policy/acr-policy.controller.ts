import { Body, Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Evaluation } from '../oauth/evaluation.js';
import { Parameters } from '../oauth/parameters.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { AcrAnswer, AcrBody } from './acr-policy.dto.js';
import { AcrPolicy } from './acr-policy.js';

@Controller('v1/realms/:realm/acr')
@ApiTags('Decisions')
export class AcrPolicyController {
  constructor(private readonly policy: AcrPolicy) {}

  /** Whether to sign in, and the acr and amr */
  @Evaluation('evaluate', [AcrAnswer])
  evaluate(@CurrentRealm() realm: Realm, @Body() body: AcrBody): AcrAnswer {
    const required = this.policy.requirementsOf(
      realm,
      realm.client(body.client_id),
      Parameters.read(body.params),
    );
    const login = { session: body.session, justAuthenticated: body.just_authenticated };
    return { allowed: true, ...this.policy.decide(realm, required, login) };
  }
}
