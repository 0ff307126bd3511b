import { Body, Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Clients } from '../clients/clients.js';
import { Evaluation } from '../oauth/evaluation.js';
import { Parameters } from '../oauth/parameters.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { RequestObjects } from '../request-objects/request-objects.js';
import { AcrAnswer, AcrBody } from './acr-policy.dto.js';
import { AcrPolicy } from './acr-policy.js';

@Controller('v1/realms/:realm/acr')
@ApiTags('Decisions')
export class AcrPolicyController {
  constructor(
    private readonly clients: Clients,
    private readonly policy: AcrPolicy,
    private readonly requestObjects: RequestObjects,
  ) {}

  /** Whether to sign in, and the acr and amr */
  @Evaluation('evaluate', [AcrAnswer])
  async evaluate(@CurrentRealm() realm: Realm, @Body() body: AcrBody): Promise<AcrAnswer> {
    const client = await this.clients.require(realm, body.client_id);
    const params = await this.requestObjects.effective(realm, client, Parameters.read(body.params));
    const hinted = await this.policy.hintedSubject(realm, client, params);
    const required = this.policy.requirementsOf(realm, client, params, hinted);
    const login = { session: body.session, justAuthenticated: body.just_authenticated };
    return { allowed: true, ...this.policy.decide(realm, required, login) };
  }
}
