import { Controller } from '@nestjs/common';
import { Evaluation } from '../oauth/evaluation.js';
import { Parameters, type RawParameters, rawParameters } from '../oauth/parameters.js';
import { ValidBody } from '../platform/http/input.js';
import { LIMITS } from '../platform/limits.js';
import { anyText, listOf, textThat } from '../platform/validation/checks.js';
import { Is, Nested, Required } from '../platform/validation/document.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { realmPath } from '../realms/documents/realm.document.js';
import { Realm } from '../realms/realm.js';
import { RealmRegistry } from '../realms/realm.registry.js';
import { Descriptions } from './display/descriptions.js';
import { checkIntrospection } from './introspection.js';
import { checkRegistration } from './registration.js';
import { resolveScopes } from './requested-scopes.js';

class EvaluateBody {
  @Required() @Is(anyText) client_id!: string;
  @Is(rawParameters) params: RawParameters = {};
}

class RegistrationBody {
  @Required() @Is(listOf(anyText, LIMITS.scopes)) scopes!: string[];
}

const realmIdOrPath = textThat(
  "be a realm's id, or its path",
  (realm) => !realm.startsWith('/') || realmPath(realm).length === 0,
);

class TokenDocument {
  @Required() @Is(realmIdOrPath) realm!: string;
  @Required() @Is(anyText) client_id!: string;
}

class IntrospectionBody {
  @Required() @Is(anyText) client_id!: string;
  @Required() @Nested(TokenDocument) token!: TokenDocument;
}

interface Described {
  name: string;
  description: string;
}

function described(names: string[], describe: (name: string) => string | undefined): Described[] {
  return names
    .map((name) => ({ name, description: describe(name) }))
    .filter((each): each is Described => each.description !== undefined);
}

@Controller('v1/realms/:realm/scopes')
export class ScopePolicyController {
  constructor(private readonly realms: RealmRegistry) {}

  @Evaluation('evaluate')
  evaluate(
    @CurrentRealm() realm: Realm,
    @ValidBody(EvaluateBody) body: EvaluateBody,
  ): { allowed: true; scopes: string[]; display: Described[]; claims_display: Described[] } {
    const client = realm.client(body.client_id);
    const params = Parameters.read(body.params);
    const scopes = resolveScopes(realm, client, params.words('scope'));
    const claims = new Set(Object.values(realm.claimsAskedIn(params)).flatMap(Object.keys));
    const descriptions = new Descriptions(
      realm,
      client,
      realm.languages.readerFor(params.words('ui_locales')),
    );
    return {
      allowed: true,
      scopes,
      display: described(scopes, (name) => descriptions.ofScope(name)),
      claims_display: described([...claims], (name) => descriptions.ofClaim(name)),
    };
  }

  @Evaluation('registration')
  registration(
    @CurrentRealm() realm: Realm,
    @ValidBody(RegistrationBody) { scopes }: RegistrationBody,
  ): { allowed: true } {
    checkRegistration(realm, scopes);
    return { allowed: true };
  }

  @Evaluation('introspection')
  introspection(
    @CurrentRealm() realm: Realm,
    @ValidBody(IntrospectionBody) { client_id, token }: IntrospectionBody,
  ): { allowed: true } {
    checkIntrospection(realm, realm.client(client_id), {
      inSameRealm: token.realm === realm.id || token.realm === realm.path,
      path: token.realm.startsWith('/') ? token.realm : this.realms.find(token.realm)?.path,
      clientId: token.client_id,
    });
    return { allowed: true };
  }
}
