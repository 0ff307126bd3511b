import { Body, Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Evaluation } from '../oauth/evaluation.js';
import { Refusal } from '../oauth/refusal.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { forwardedAs } from './mtls/forwarded-certificate.js';
import { SenderConstraints } from './sender-constraints.js';
import { BindingBody, Bound } from './token-bindings.dto.js';

/** RFC 9449 §7.1 and §9: the faults of a proof that are a 400 at a token endpoint are a 401 at an API. */
class RefusalAtApi extends Refusal {
  override readonly status = 401;
}

@Controller('v1/realms/:realm/token-bindings')
@ApiTags('Decisions')
export class TokenBindingsController {
  constructor(private readonly constraints: SenderConstraints) {}

  /** Whether a bound token is being used by its holder */
  @Evaluation('check', [Bound])
  async check(@CurrentRealm() realm: Realm, @Body() body: BindingBody): Promise<Bound> {
    const { cnf, dpop, client_certificate, access_token = '', method = '', endpoint = '' } = body;
    const evidence = { dpop, certificate: forwardedAs(client_certificate) };
    const target = { method, urls: [endpoint], accessToken: access_token };
    try {
      return { allowed: true, dpop_nonce: await this.constraints.checkBinding(realm, cnf, evidence, target) };
    } catch (error) {
      throw error instanceof Refusal
        ? new RefusalAtApi(error.rule, error.detail, error.description, error.extras)
        : error;
    }
  }
}
