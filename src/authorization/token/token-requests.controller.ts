import { Body, Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ClientAuthenticator, clientRequestIn } from '../../client-authentication/client-authenticator.js';
import { Consents } from '../../consents/consents.js';
import { Evaluation } from '../../oauth/evaluation.js';
import { Refusal } from '../../oauth/refusal.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { Realm } from '../../realms/realm.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import { SenderConstraints } from '../../sender-constraint/sender-constraints.js';
import { heldBy } from '../../sender-constraint/token-binding.js';
import { confirmationAtToken } from '../confirmation.js';
import { checkGrantType, GRANT_RULES } from './grant-rules.js';
import { readStoredGrant } from './stored-grant.js';
import { TokenAnswer, TokenRequestBody } from './token-requests.dto.js';

@Controller('v1/realms/:realm/token-requests')
@ApiTags('Decisions')
export class TokenRequestsController {
  constructor(
    private readonly authenticator: ClientAuthenticator,
    private readonly senderConstraints: SenderConstraints,
    private readonly scopePolicy: ScopePolicy,
    private readonly consents: Consents,
  ) {}

  /** Check a token request */
  @Evaluation('evaluate', [TokenAnswer])
  async evaluate(@CurrentRealm() realm: Realm, @Body() body: TokenRequestBody): Promise<TokenAnswer> {
    const grant = body.grant && readStoredGrant(body.grant);
    const sent = clientRequestIn(body);
    const verified = await this.authenticator.verify(realm, sent);
    const [{ client }, { params, certificate, endpoints }] = [verified, sent];

    const request = { realm, client, params, grant, scopePolicy: this.scopePolicy };
    const grant_type = checkGrantType(request);
    const recorded = grant && (await this.consents.checkActive(realm.id, grant));
    const ownKey = confirmationAtToken(params, grant_type, body.grant);
    const terms = GRANT_RULES[grant_type](request);
    const { cnf, proof } = await this.senderConstraints.bind(
      realm,
      client,
      { dpop: body.dpop, certificate },
      endpoints[0] ?? realm.tokenEndpoint,
      heldBy(client, grant_type, body.grant),
    );
    if (cnf && ownKey)
      throw new Refusal(
        'sender_constraint.conflict',
        `cnf_key is given, and the token is also to have ${Object.keys(cnf).join()}`,
      );

    const dpop_nonce = await this.senderConstraints.spend(realm, proof);
    await this.authenticator.spend(realm, verified, params, grant?.scopes);
    const token_type = cnf && ('jkt' in cnf ? 'DPoP' : 'Bearer');
    return {
      allowed: true,
      client_id: client.id,
      grant_type,
      ...terms,
      grant_expires_at: recorded?.expires_at,
      cnf: cnf ?? ownKey,
      token_type,
      dpop_nonce,
    };
  }
}
