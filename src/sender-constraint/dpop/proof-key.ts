import { calculateJwkThumbprint, decodeProtectedHeader } from 'jose';
import { LRUCache } from 'lru-cache';
import type { SignedJwt } from '../../keys/jose/compact.js';
import { importSentJwk, type Key } from '../../keys/key.js';
import { Refusal } from '../../oauth/refusal.js';
import { Unreadable } from '../../platform/unreadable.js';

interface ProofKey {
  key: Key;
  jkt: string;
}

/** A client sends the same header with each proof, and importing its key costs more than checking the signature. */
const byHeader = new LRUCache<string, ProofKey>({ max: 1000 });

/** The key in a proof's header, and its thumbprint. */
export async function keyIn({ compact }: SignedJwt): Promise<ProofKey> {
  const header = compact.slice(0, compact.indexOf('.'));
  let known = byHeader.get(header);
  if (!known) byHeader.set(header, (known = await importKeyIn(compact)));
  return known;
}

async function importKeyIn(compact: string): Promise<ProofKey> {
  try {
    const { jwk = {} } = decodeProtectedHeader(compact);
    return { key: importSentJwk(jwk), jkt: await calculateJwkThumbprint(jwk) };
  } catch (error) {
    throw new Refusal('dpop.key', `jwk ${error instanceof Unreadable ? error.message : 'has no thumbprint'}`);
  }
}
