import type { JsonObject } from '../platform/json.js';
import { AnyObjects } from '../platform/openapi/decorators.js';
import { Example } from '../platform/openapi/example.js';

@Example<JwkSet>({ keys: [{ kty: 'RSA', use: 'sig', alg: 'RS256', kid: '…', n: '…', e: 'AQAB' }] })
export class JwkSet {
  @AnyObjects() keys!: JsonObject[];
}
