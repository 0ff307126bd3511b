import { Body, Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ClientAuthenticator } from '../../client-authentication/client-authenticator.js';
import { Evaluation } from '../../oauth/evaluation.js';
import { Parameters } from '../../oauth/parameters.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { Realm } from '../../realms/realm.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import { confirmationAtToken } from '../confirmation.js';
import { checkGrantType, GRANT_RULES } from './grant-rules.js';
import { readStoredGrant } from './stored-grant.js';
import { TokenAnswer, TokenRequestBody } from './token-requests.dto.js';

@Controller('v1/realms/:realm/token-requests')
@ApiTags('Decisions')
export class TokenRequestsController {
  constructor(
    private readonly authenticator: ClientAuthenticator,
    private readonly scopePolicy: ScopePolicy,
  ) {}

  /** Check a token request */
  @Evaluation('evaluate', [TokenAnswer])
  async evaluate(@CurrentRealm() realm: Realm, @Body() body: TokenRequestBody): Promise<TokenAnswer> {
    const grant = body.grant && readStoredGrant(body.grant);
    const params = Parameters.read(body.params);
    const verified = await this.authenticator.verify(realm, {
      params,
      authorization: body.authorization,
      endpoint: body.endpoint,
    });

    const request = { realm, client: verified.client, params, grant, scopePolicy: this.scopePolicy };
    const grant_type = checkGrantType(request);
    const cnf = confirmationAtToken(params, grant_type, body.grant);
    const terms = GRANT_RULES[grant_type](request);

    await this.authenticator.spend(realm, verified, params, grant?.scopes);
    return { allowed: true, client_id: verified.client.id, grant_type, ...terms, cnf };
  }
}
