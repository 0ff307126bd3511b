import { ApiSchema } from '@nestjs/swagger';
import { IsBoolean, IsOptional } from 'class-validator';
import { Example } from '../../platform/openapi/example.js';
import { faultIf } from '../../platform/validation/conflicts.js';
import { IsIdentifier } from '../../platform/validation/decorators.js';
import type { Fault } from '../../platform/validation/fault.js';

@Example<RotateBody>({ compromised: false })
export class RotateBody {
  /** Destroy and replace the keys at once, with no overlap. */
  @IsBoolean() compromised: boolean = false;
  /** The one key that is compromised. Without it, all that are still in use are. */
  @IsOptional() @IsIdentifier() kid?: string;

  conflicts(): Fault[] {
    return faultIf(this.kid && !this.compromised, 'kid', 'is only for a compromised key');
  }
}

const MADE = new Date('2027-01-01T12:00:00Z');

@ApiSchema({ name: 'Key' })
@Example<KeyItem>({
  kid: '…',
  use: 'sig',
  alg: 'RS256',
  status: 'active',
  created_at: MADE,
  active_from: MADE,
  expires_at: null,
})
export class KeyItem {
  kid!: string;
  use!: 'sig' | 'enc';
  alg!: string | null;
  status!: 'pending' | 'active' | 'replaced';
  created_at!: Date | null;
  active_from!: Date | null;
  expires_at!: Date | null;
}
