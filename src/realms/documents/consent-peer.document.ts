import { IsIn, IsOptional } from 'class-validator';
import { usesSecret } from '../../keys/algorithms.js';
import { JwkSet } from '../../keys/jwk-set.dto.js';
import { IsPublicJwkSet } from '../../keys/key-checks.js';
import type { PeerKeySource } from '../../keys/peer/peer-keys.js';
import { missingKeySecret } from '../../keys/shared-secret.js';
import { atMostOne, faultIf } from '../../platform/validation/conflicts.js';
import { IsFilledText, IsHttpUrl } from '../../platform/validation/decorators.js';
import type { Fault } from '../../platform/validation/fault.js';
import { Secret } from './secrets.js';

/** What one side of remote consent knows about the other. */
export abstract class ConsentPeerDocument {
  @IsOptional() @IsHttpUrl() jwks_uri?: string;
  @IsOptional() @IsPublicJwkSet() jwks?: JwkSet;
  @IsOptional() @IsFilledText() @Secret() shared_secret?: string;
  @IsIn(['none', 'basic']) push_authentication: 'none' | 'basic' = 'none';

  protected conflictsWith(algs: string[]): Fault[] {
    return [
      ...atMostOne(this, ['jwks_uri', 'jwks']),
      ...missingKeySecret('shared_secret', this.shared_secret, algs.find(usesSecret)),
      ...faultIf(
        this.push_authentication === 'basic' && !this.shared_secret,
        'shared_secret',
        'is required for push_authentication: basic',
      ),
    ];
  }
}

export const toKeySource = ({ jwks_uri, jwks, shared_secret }: ConsentPeerDocument): PeerKeySource => ({
  owner: 'operator',
  jwks_uri,
  jwks,
  secret: shared_secret,
});
