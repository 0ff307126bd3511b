import { IsIn, IsOptional } from 'class-validator';
import { usesSecret } from '../../keys/algorithms.js';
import { JwkSet } from '../../keys/jwk-set.dto.js';
import { IsPublicJwkSet } from '../../keys/key-checks.js';
import type { PeerKeySource } from '../../keys/peer/peer-key.provider.js';
import { missingKeySecret } from '../../keys/shared-secret.js';
import { atMostOne } from '../../platform/validation/conflicts.js';
import { IsFilledText, IsHttpUrl } from '../../platform/validation/decorators.js';
import { Secret } from './secrets.js';

/** What one side of remote consent knows about the other. */
export abstract class ConsentPeerDocument {
  @IsOptional() @IsHttpUrl() jwks_uri?: string;
  @IsOptional() @IsPublicJwkSet() jwks?: JwkSet;
  @IsOptional() @IsFilledText() @Secret() shared_secret?: string;
  @IsIn(['none', 'basic']) push_authentication: 'none' | 'basic' = 'none';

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

export const toKeySource = ({ jwks_uri, jwks, shared_secret }: ConsentPeerDocument): PeerKeySource => ({
  owner: 'operator',
  jwks_uri,
  jwks,
  secret: shared_secret,
});
