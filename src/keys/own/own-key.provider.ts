import type { KeyNeeds, KeyRing } from './key-ring.js';

/** Where our private keys come from. The class is the DI token. */
export abstract class OwnKeyProvider {
  abstract ringOf(realmId: string, needs: KeyNeeds): Promise<KeyRing>;
}
