import { calculateJwkThumbprint } from 'jose';
import { readTextFile } from '../../platform/config/text-file.js';
import { JsonError, parseJson } from '../../platform/json.js';
import { StartupError } from '../../platform/startup-error.js';
import { repeats } from '../../platform/validation/document.js';
import { complaintsOf, jwkSetOf } from '../key-checks.js';
import { importJwk, type JwkSet, type Key, UnusableKey, type Use } from '../key.js';
import { type KeyNeeds, KeyRing, type OwnKey, unmetNeeds } from './key-ring.js';
import { OwnKeyProvider } from './own-key.provider.js';

/** Serves every realm from one mounted private JWK Set. The first key that fits an algorithm is used for it. */
export class FileKeyProvider extends OwnKeyProvider {
  private constructor(
    private readonly path: string,
    private readonly keys: OwnKey[],
  ) {
    super();
  }

  static async read(path: string): Promise<FileKeyProvider> {
    const keys = await Promise.all(
      readJwkSet(path)
        .keys.map(importOwnKey)
        .map(async (key) => ({ ...key, kid: key.kid ?? (await calculateJwkThumbprint(key.object)) })),
    );
    const faults = repeats('keys', keys, 'kid', ({ kid }) => kid);
    if (faults.length > 0) throw new StartupError(...faults.map((fault) => `${path}: ${fault}`));
    return new FileKeyProvider(path, keys);
  }

  faultsFor(realmId: string, needs: KeyNeeds): string[] {
    return unmetNeeds(this.keys, needs).map(
      ({ use, alg }) => `${this.path}: realm ${realmId} needs a key with "use": "${use}" that fits ${alg}`,
    );
  }

  ringOf(realmId: string, needs: KeyNeeds): Promise<KeyRing> {
    const faults = this.faultsFor(realmId, needs);
    if (faults.length > 0) return Promise.reject(new StartupError(...faults));
    return Promise.resolve(new KeyRing(this.keys, needs));
  }
}

function readJwkSet(path: string): JwkSet {
  let content: unknown;
  try {
    content = parseJson(readTextFile(path));
  } catch (error) {
    throw error instanceof JsonError ? new StartupError(`${path} ${error.message}`) : error;
  }
  const complaints = jwkSetOf((jwk) => complaintsOf(() => importOwnKey(jwk)))(content);
  if (complaints.length > 0) {
    throw new StartupError(...complaints.map((complaint) => path + complaint.replace(/^\./, ': ')));
  }
  return content as JwkSet;
}

function importOwnKey(jwk: unknown): Key & { use: Use } {
  const { use, ...key } = importJwk(jwk, 'private');
  if (use !== 'sig' && use !== 'enc') throw new UnusableKey('needs a "use" of "sig" or "enc"');
  return { ...key, use };
}
