import { Body, Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Client } from '../clients/client.js';
import { Evaluation } from '../oauth/evaluation.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { isStringList } from '../platform/json.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { RequestObjects } from '../request-objects/request-objects.js';
import { Authenticated, ClientRequestBody } from './client-authentication.dto.js';
import { ClientAuthenticator, clientRequestIn } from './client-authenticator.js';
import { CREDENTIAL_PARAMETERS } from './credentials.js';

@Controller('v1/realms/:realm')
@ApiTags('Decisions')
export class ClientAuthenticationController {
  constructor(
    private readonly authenticator: ClientAuthenticator,
    private readonly requestObjects: RequestObjects,
  ) {}

  /** Authenticate a client */
  @Evaluation('client-authentication', [Authenticated])
  async authenticate(@CurrentRealm() realm: Realm, @Body() body: ClientRequestBody): Promise<Authenticated> {
    const request = clientRequestIn(body);
    const { params } = request;
    const verified = await this.authenticator.verify(realm, request);
    const granted = isStringList(body.grant?.scopes) ? body.grant.scopes : undefined;
    await this.authenticator.spend(
      realm,
      verified,
      await this.asPushed(realm, verified.client, params),
      granted,
    );
    return { allowed: true, client_id: verified.client.id, method: verified.method };
  }

  /** A request object holds the scopes of a push. One that is not valid is for another route to refuse. */
  private async asPushed(realm: Realm, client: Client, params: Parameters): Promise<Parameters> {
    if (!params.has('request') || params.has('grant_type')) return params;
    try {
      return (await this.requestObjects.resolvePush(realm, client, params.without(...CREDENTIAL_PARAMETERS)))
        .params;
    } catch (error) {
      if (error instanceof Refusal) return params;
      throw error;
    }
  }
}
