import { Injectable } from '@nestjs/common';
import { SecretBox } from '../../keys/secret-box.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import type { Json } from '../../platform/json.js';
import { sameSecret } from '../../platform/secrets.js';
import { Realm } from '../../realms/realm.js';

const STEP_SECONDS = 60;
/** A nonce is good for four to five minutes. */
const STEPS_BEHIND = 4;
/** For an instance whose clock is ahead of this one's. */
const STEPS_AHEAD = 1;

/**
 * RFC 9449 §8. A nonce is the current minute with a MAC under KEY_ENCRYPTION_SECRET, so that it cannot be foreseen, every
 * instance knows it, and none is stored.
 */
@Injectable()
export class Nonces {
  constructor(
    private readonly box: SecretBox,
    private readonly clock: Clock,
  ) {}

  current(realm: Realm): string {
    return this.ofStep(realm, this.step())[0] ?? '';
  }

  isRecent(realm: Realm, nonce: Json | undefined): boolean {
    if (typeof nonce !== 'string') return false;
    const step = parseInt(nonce, 10);
    const age = this.step() - step;
    return (
      age >= -STEPS_AHEAD &&
      age <= STEPS_BEHIND &&
      this.ofStep(realm, step).some((each) => sameSecret(nonce, each))
    );
  }

  private step(): number {
    return Math.floor(epochSeconds(this.clock.now()) / STEP_SECONDS);
  }

  /** One for each secret, so that nonces hold while the secret is being changed. */
  private ofStep({ id }: Realm, step: number): string[] {
    return this.box.fingerprints(`DPoP nonce ${step} of realm ${id}`).map((mac) => `${step}.${mac}`);
  }
}
