import { ArrayMaxSize, IsArray, IsDefined, IsString } from 'class-validator';
import { Allowed } from '../oauth/evaluation.dto.js';
import { OAUTH_LIMITS } from '../oauth/limits.js';
import { AreRawParameters, type RawParameters } from '../oauth/parameters.js';
import { Example } from '../platform/openapi/example.js';
import { IsTextThat } from '../platform/validation/decorators.js';
import { Nested } from '../platform/validation/nested.js';
import type { Described } from '../presentation/wording/shown.dto.js';
import { REALM_PATH } from '../realms/documents/realm.document.js';

@Example<ScopesBody>({ client_id: 'myClient', params: { scope: 'openid read' } })
export class ScopesBody {
  @IsString() client_id!: string;
  @AreRawParameters() params: RawParameters = {};
}

@Example<Scopes>({
  allowed: true,
  scopes: ['openid', 'read'],
  display: [{ name: 'read', description: 'Read your messages' }],
  claims_display: [],
})
export class Scopes extends Allowed {
  scopes!: string[];
  /** The scopes to show the person. The others are granted without being shown. */
  display!: Described[];
  claims_display!: Described[];
}

@Example<RegistrationBody>({ scopes: ['read'] })
export class RegistrationBody {
  @IsArray() @ArrayMaxSize(OAUTH_LIMITS.scopes) @IsString({ each: true }) scopes!: string[];
}

/** Whose token is being introspected. */
export class IntrospectedToken {
  @IsTextThat("be a realm's id, or its path", (realm) => !realm.startsWith('/') || REALM_PATH.test(realm))
  realm!: string;

  @IsString() client_id!: string;
}

@Example<IntrospectionBody>({ client_id: 'myClient', token: { realm: 'alpha', client_id: 'myClient' } })
export class IntrospectionBody {
  @IsString() client_id!: string;
  @IsDefined() @Nested(IntrospectedToken) token!: IntrospectedToken;
}
