import { Controller } from '@nestjs/common';
import { Evaluation } from '../oauth/evaluation.js';
import { Parameters, type RawParameters, rawParameters } from '../oauth/parameters.js';
import { ValidBody } from '../platform/http/input.js';
import { Is, Required } from '../platform/validation/document.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { RequestResolver, type Resolved } from './request-resolver.js';

class ResolveBody {
  @Required() @Is(rawParameters) params!: RawParameters;
}

@Controller('v1/realms/:realm/request-objects')
export class RequestObjectsController {
  constructor(private readonly resolver: RequestResolver) {}

  @Evaluation('resolve')
  async resolve(
    @CurrentRealm() realm: Realm,
    @ValidBody(ResolveBody) body: ResolveBody,
  ): Promise<{ allowed: true } & Omit<Resolved, 'signed'>> {
    const params = Parameters.read(body.params);
    const resolved = await this.resolver.resolve(realm, realm.client(params.required('client_id')), params);
    return { allowed: true, rules: resolved.rules, params: resolved.params };
  }
}
