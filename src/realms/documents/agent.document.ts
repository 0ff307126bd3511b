import { publicJwkSet } from '../../keys/key-checks.js';
import type { JwkSet } from '../../keys/key.js';
import { httpUrl, identifier, mapOf } from '../../platform/validation/checks.js';
import { Is, Required } from '../../platform/validation/document.js';
import { atMostOne } from './checks.js';

/** Another remote consent service, as the authorization server knows it. */
export class AgentDocument {
  @Required() @Is(identifier) name!: string;
  @Required() @Is(httpUrl) redirect_url!: string;
  @Is(httpUrl) push_url?: string;
  @Is(httpUrl) jwks_uri?: string;
  @Is(publicJwkSet) jwks?: JwkSet;
  @Is(mapOf(identifier)) session_properties: Record<string, string> = {};

  conflicts(): string[] {
    return atMostOne(this, ['jwks_uri', 'jwks']);
  }
}
