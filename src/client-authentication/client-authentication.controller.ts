import { Controller } from '@nestjs/common';
import { Evaluation } from '../oauth/evaluation.js';
import { Parameters } from '../oauth/parameters.js';
import { ValidBody } from '../platform/http/input.js';
import { CurrentRealm } from '../realms/current-realm.js';
import type { AuthMethod } from '../realms/documents/client.document.js';
import { Realm } from '../realms/realm.js';
import { ClientAuthenticator } from './client-authenticator.js';
import { ClientRequestBody } from './client-request.body.js';

@Controller('v1/realms/:realm')
export class ClientAuthenticationController {
  constructor(private readonly authenticator: ClientAuthenticator) {}

  @Evaluation('client-authentication')
  async authenticate(
    @CurrentRealm() realm: Realm,
    @ValidBody(ClientRequestBody) { params: raw, authorization, endpoint }: ClientRequestBody,
  ): Promise<{ allowed: true; client_id: string; method: AuthMethod }> {
    const params = Parameters.read(raw);
    const verified = await this.authenticator.verify(realm, { params, authorization, endpoint });
    await this.authenticator.spend(realm, verified, params.words('scope'));
    return { allowed: true, client_id: verified.client.id, method: verified.method };
  }
}
