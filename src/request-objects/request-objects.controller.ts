import { Body, Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Clients } from '../clients/clients.js';
import { Evaluation } from '../oauth/evaluation.js';
import { Parameters } from '../oauth/parameters.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { ResolveBody, ResolvedRequest } from './request-objects.dto.js';
import { RequestObjects } from './request-objects.js';

@Controller('v1/realms/:realm/request-objects')
@ApiTags('Decisions')
export class RequestObjectsController {
  constructor(
    private readonly clients: Clients,
    private readonly requestObjects: RequestObjects,
  ) {}

  /** The effective parameters of a request */
  @Evaluation('resolve', [ResolvedRequest])
  async resolve(@CurrentRealm() realm: Realm, @Body() body: ResolveBody): Promise<ResolvedRequest> {
    const params = Parameters.read(body.params);
    const client = await this.clients.require(realm, params.required('client_id'));
    const resolved = await this.requestObjects.resolve(realm, client, params);
    this.requestObjects.checkDelivery(realm, client, resolved);
    return { allowed: true, rules: resolved.rules, params: resolved.params.toJSON() };
  }
}
