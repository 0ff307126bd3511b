import { Controller } from '@nestjs/common';
import { ClientAuthenticator } from '../../client-authentication/client-authenticator.js';
import { ClientRequestBody } from '../../client-authentication/client-request.body.js';
import { Evaluation } from '../../oauth/evaluation.js';
import type { GrantType } from '../../oauth/grant-types.js';
import { Parameters } from '../../oauth/parameters.js';
import { ValidBody } from '../../platform/http/input.js';
import type { JsonObject } from '../../platform/json.js';
import { object } from '../../platform/validation/checks.js';
import { Is } from '../../platform/validation/document.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { Realm } from '../../realms/realm.js';
import { readConfirmation } from './confirmation.js';
import { checkGrantType, GRANT_RULES, type TokenTerms } from './grant-rules.js';
import { readStoredGrant } from './stored-grant.js';

class TokenRequestBody extends ClientRequestBody {
  @Is(object) grant?: JsonObject;
}

@Controller('v1/realms/:realm/token-requests')
export class TokenRequestsController {
  constructor(private readonly authenticator: ClientAuthenticator) {}

  @Evaluation('evaluate')
  async evaluate(
    @CurrentRealm() realm: Realm,
    @ValidBody(TokenRequestBody) body: TokenRequestBody,
  ): Promise<{ allowed: true; client_id: string; grant_type: GrantType; cnf?: object } & TokenTerms> {
    const grant = body.grant && readStoredGrant(body.grant);
    const params = Parameters.read(body.params);
    const verified = await this.authenticator.verify(realm, {
      params,
      authorization: body.authorization,
      endpoint: body.endpoint,
    });

    const request = { realm, client: verified.client, params, grant };
    const grant_type = checkGrantType(request);
    const cnf = readConfirmation(params);
    const terms = GRANT_RULES[grant_type](request);

    await this.authenticator.spend(realm, verified, terms.scopes);
    return { allowed: true, client_id: verified.client.id, grant_type, ...terms, cnf };
  }
}
