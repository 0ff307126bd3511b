import { Body, Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Evaluation } from '../oauth/evaluation.js';
import { Parameters } from '../oauth/parameters.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { Authenticated, ClientRequestBody } from './client-authentication.dto.js';
import { ClientAuthenticator } from './client-authenticator.js';

@Controller('v1/realms/:realm')
@ApiTags('Decisions')
export class ClientAuthenticationController {
  constructor(private readonly authenticator: ClientAuthenticator) {}

  /** Authenticate a client */
  @Evaluation('client-authentication', [Authenticated])
  async authenticate(
    @CurrentRealm() realm: Realm,
    @Body() { params: raw, authorization, endpoint }: ClientRequestBody,
  ): Promise<Authenticated> {
    const params = Parameters.read(raw);
    const verified = await this.authenticator.verify(realm, { params, authorization, endpoint });
    await this.authenticator.spend(realm, verified, params.words('scope'));
    return { allowed: true, client_id: verified.client.id, method: verified.method };
  }
}
