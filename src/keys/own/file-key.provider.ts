import { calculateJwkThumbprint } from 'jose';
import type { Clock } from '../../platform/clock.js';
import { readTextFile } from '../../platform/config/text-file.js';
import { Problem } from '../../platform/http/problem.js';
import { parseJson } from '../../platform/json.js';
import { StartupError } from '../../platform/startup-error.js';
import { Unreadable } from '../../platform/unreadable.js';
import { repeats } from '../../platform/validation/conflicts.js';
import type { Fault } from '../../platform/validation/fault.js';
import type { JwkSet } from '../jwk-set.dto.js';
import { checkJwkSet } from '../key-checks.js';
import { importJwk, type Key, type Use } from '../key.js';
import { type KeyNeeds, type OwnKey, unmetNeeds } from './key-ring.js';
import { KeySchedule } from './key-schedule.js';
import { OwnKeyProvider } from './own-key.provider.js';

/** Serves every realm from one mounted private JWK Set. The first key that fits an algorithm is used for it. */
export class FileKeyProvider extends OwnKeyProvider {
  private constructor(
    private readonly path: string,
    private readonly keys: OwnKey[],
    private readonly clock: Clock,
  ) {
    super();
  }

  static async read(path: string, clock: Clock): Promise<FileKeyProvider> {
    const keys = await Promise.all(
      readJwkSet(path)
        .keys.map(importOwnKey)
        .map(async (key) => ({ ...key, kid: key.kid ?? (await calculateJwkThumbprint(key.object)) })),
    );
    refuseFile(path, repeats('keys', keys, 'kid'));
    return new FileKeyProvider(path, keys, clock);
  }

  faultsFor(realmId: string, needs: KeyNeeds): string[] {
    return unmetNeeds(this.keys, needs).map(
      ({ use, alg }) => `${this.path}: realm ${realmId} needs a key with "use": "${use}" that fits ${alg}`,
    );
  }

  scheduleOf(realmId: string, needs: KeyNeeds): Promise<KeySchedule> {
    const faults = this.faultsFor(realmId, needs);
    if (faults.length > 0) return Promise.reject(new StartupError(...faults));
    return Promise.resolve(new KeySchedule(this.keys, needs, this.clock));
  }

  rotate(): never {
    throw new Problem(409, 'read_only', 'The keys come from KEYS_FILE; change them there');
  }

  /** A key that has left the file is not ours to destroy, but it can still be distrusted. */
  replace(_tx: unknown, _realmId: string, _needs: KeyNeeds, kid?: string): Promise<string[]> {
    if (kid === undefined || this.keys.some((key) => key.kid === kid)) this.rotate();
    return Promise.resolve([]);
  }
}

function readJwkSet(path: string): JwkSet {
  let content: unknown;
  try {
    content = parseJson(readTextFile(path));
  } catch (error) {
    throw error instanceof Unreadable ? new StartupError(`${path} ${error.message}`) : error;
  }
  refuseFile(path, checkJwkSet(content, importOwnKey));
  return content as JwkSet;
}

function refuseFile(file: string, faults: Fault[]): void {
  const texts = faults.map((fault) => `${file}${fault.path.length > 0 ? ':' : ''} ${String(fault)}`);
  if (texts.length > 0) throw new StartupError(...texts);
}

function importOwnKey(jwk: unknown): Key & { use: Use } {
  const { use, ...key } = importJwk(jwk, 'private');
  if (use !== 'sig' && use !== 'enc') throw new Unreadable('needs a "use" of "sig" or "enc"');
  return { ...key, use };
}
