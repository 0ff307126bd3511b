import { Body, Controller } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Clients } from '../clients/clients.js';
import { Allowed } from '../oauth/evaluation.dto.js';
import { Evaluation } from '../oauth/evaluation.js';
import { Parameters } from '../oauth/parameters.js';
import { words } from '../oauth/words.js';
import { Descriptions } from '../presentation/wording/descriptions.js';
import type { Described } from '../presentation/wording/shown.dto.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { RequestObjects } from '../request-objects/request-objects.js';
import { IntrospectionBody, RegistrationBody, Scopes, ScopesBody } from './scope-policy.dto.js';
import { ScopePolicy } from './scope-policy.js';

function described(names: string[], describe: (name: string) => string | undefined): Described[] {
  return names
    .map((name) => ({ name, description: describe(name) }))
    .filter((each): each is Described => each.description !== undefined);
}

@Controller('v1/realms/:realm/scopes')
@ApiTags('Decisions')
export class ScopePolicyController {
  constructor(
    private readonly clients: Clients,
    private readonly policy: ScopePolicy,
    private readonly requestObjects: RequestObjects,
  ) {}

  /** The scopes of a request, and their texts */
  @Evaluation('evaluate', [Scopes])
  async evaluate(@CurrentRealm() realm: Realm, @Body() body: ScopesBody): Promise<Scopes> {
    const client = await this.clients.require(realm, body.client_id);
    const params = await this.requestObjects.effective(realm, client, Parameters.read(body.params));
    const scopes = this.policy.resolve(realm, client, params);
    this.policy.detailsIn(realm, params);
    const claims = new Set(
      Object.values(this.policy.claimsAskedIn(realm, client, params)).flatMap(Object.keys),
    );
    const descriptions = new Descriptions(
      realm,
      client,
      realm.languages.readerFor(words(params.limitedText('ui_locales'))),
    );
    return {
      allowed: true,
      scopes,
      display: described(scopes, (name) => descriptions.ofScope(name)),
      claims_display: described([...claims], (name) => descriptions.ofClaim(name)),
    };
  }

  /** Whether a client may register with these scopes */
  @Evaluation('registration', [Allowed])
  registration(@CurrentRealm() realm: Realm, @Body() { scopes }: RegistrationBody): Allowed {
    this.policy.checkRegistration(realm, scopes);
    return { allowed: true };
  }

  /** Whether a client may introspect a token */
  @Evaluation('introspection', [Allowed])
  async introspection(
    @CurrentRealm() realm: Realm,
    @Body() { client_id, token }: IntrospectionBody,
  ): Promise<Allowed> {
    this.policy.checkIntrospection(realm, await this.clients.require(realm, client_id), token);
    return { allowed: true };
  }
}
