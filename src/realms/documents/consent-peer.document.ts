import { usesSecret } from '../../keys/algorithms.js';
import { publicJwkSet } from '../../keys/key-checks.js';
import type { JwkSet } from '../../keys/key.js';
import { httpUrl, oneOf, text } from '../../platform/validation/checks.js';
import { Is } from '../../platform/validation/document.js';
import { atMostOne, missingKeySecret } from './checks.js';

/** What one side of remote consent knows about the other. */
export abstract class ConsentPeerDocument {
  @Is(httpUrl) jwks_uri?: string;
  @Is(publicJwkSet) jwks?: JwkSet;
  @Is(text) shared_secret?: string;
  @Is(oneOf(['none', 'basic'])) push_authentication: 'none' | 'basic' = 'none';

  protected conflictsWith(algs: string[]): string[] {
    const complaints = [
      ...atMostOne(this, ['jwks_uri', 'jwks']),
      ...missingKeySecret('shared_secret', this.shared_secret, algs.find(usesSecret)),
    ];
    if (this.push_authentication === 'basic' && !this.shared_secret)
      complaints.push('shared_secret is required for push_authentication: basic');
    return complaints;
  }
}
