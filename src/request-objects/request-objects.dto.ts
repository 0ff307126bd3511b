import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { Allowed } from '../oauth/evaluation.dto.js';
import { AreRawParameters, type RawParameters } from '../oauth/parameters.js';
import type { JsonObject } from '../platform/json.js';
import { AnyObject } from '../platform/openapi/decorators.js';
import { Example } from '../platform/openapi/example.js';

@Example<ResolveBody>({ params: 'client_id=myClient&response_type=code&scope=openid' })
export class ResolveBody {
  @AreRawParameters() params!: RawParameters;
}

@ApiSchema({ name: 'Resolved' })
@Example<ResolvedRequest>({
  allowed: true,
  rules: 'jar',
  params: { client_id: 'myClient', response_type: 'code' },
})
export class ResolvedRequest extends Allowed {
  /** Null for a request that has no request object and was not pushed. */
  rules!: 'oidc' | 'jar' | 'par' | null;
  @AnyObject() params!: JsonObject;
}

/** RFC 9126 §2.2. */
@Example<PushedRequest>({ request_uri: 'urn:ietf:params:oauth:request_uri:…', expires_in: 90 })
export class PushedRequest {
  request_uri!: string;
  @ApiProperty({ type: 'integer' }) expires_in!: number;
}
