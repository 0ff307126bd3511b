import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { Always } from '../platform/openapi/decorators.js';
import { Example } from '../platform/openapi/example.js';
import { type RuleId, RULES } from './rules/catalogue.js';

@Example<Allowed>({ allowed: true })
export class Allowed {
  @Always(true) allowed!: true;
}

@ApiSchema({ name: 'Refusal' })
@Example<RefusalDocument>({
  allowed: false,
  status: 400,
  error: 'invalid_scope',
  error_description: 'No scope requested',
  rule: 'scope.none',
  detail: 'scope is absent, and neither "myClient" nor the realm has default_scopes',
})
export class RefusalDocument {
  @Always(false) allowed!: false;
  /** With `error` and `error_description`, safe to relay to the client. */
  @ApiProperty({ type: 'integer' }) status!: number;
  error!: string;
  error_description!: string;
  /** The realm's `consent.error_uri`, with `invalid_authorization_details`. */
  error_uri?: string;
  /** With `use_dpop_nonce`. Send it to the client as the header `DPoP-Nonce`. */
  dpop_nonce?: string;
  /** Why an Allow did not go through, in words for the person. It is not for the client. */
  refusal?: string;
  @ApiProperty({
    enum: Object.keys(RULES),
    enumName: 'Rule',
    enumSchema: { description: 'Later releases may add rules.' },
  })
  rule!: RuleId;
  /** What was found and what was expected. It is for the operator alone. */
  detail!: string;
}

/** RFC 6749 §5.2. */
@Example<OAuthError>({ error: 'invalid_client', error_description: 'Client authentication failed' })
export class OAuthError {
  error!: string;
  error_description!: string;
  error_uri?: string;
}
