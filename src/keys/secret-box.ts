import { Injectable } from '@nestjs/common';
import { compactDecrypt, CompactEncrypt } from 'jose';
import { createHmac, hkdfSync, subtle, type webcrypto } from 'node:crypto';
import { Settings } from '../platform/config/settings.js';
import { StartupError } from '../platform/startup-error.js';

const HEADER = { alg: 'dir', enc: 'A256GCM' };
const ALLOWED = { keyManagementAlgorithms: [HEADER.alg], contentEncryptionAlgorithms: [HEADER.enc] };

interface StorageKey {
  id: string;
  key: Promise<webcrypto.CryptoKey>;
  fingerprintKey: Buffer;
}

function storageKey(secret: string): StorageKey {
  const derive = (purpose: string, bytes = 32) =>
    Buffer.from(hkdfSync('sha256', secret, 'consentry', purpose, bytes));
  return {
    id: derive('key id', 9).toString('base64url'),
    key: subtle.importKey('raw', derive('storage key'), 'AES-GCM', false, ['encrypt', 'decrypt']),
    fingerprintKey: derive('fingerprint key'),
  };
}

/**
 * Encrypts what is stored. A sealed value is the id of a key derived from KEY_ENCRYPTION_SECRET, a colon, and a
 * JWE under that key. Its header names the value's place, so that one copied to another row does not open there.
 */
@Injectable()
export class SecretBox {
  private readonly writer: StorageKey;
  private readonly keys: StorageKey[];
  private readonly readers: StorageKey[];

  constructor(settings: Settings) {
    this.keys = settings.KEY_ENCRYPTION_SECRET.map(storageKey);
    if (!this.keys[0]) throw new StartupError('KEY_ENCRYPTION_SECRET is required');
    this.writer = this.keys[0];
    // The text of a reference can be guessed, so it opens what it once sealed, and makes no fingerprint.
    this.readers = [...this.keys, ...(settings.unexpandedSecrets ?? []).map(storageKey)];
  }

  /** The ids of the keys that open, starting with the one that seals. */
  get keyIds(): string[] {
    return this.readers.map(({ id }) => id);
  }

  seal(value: object, place: string): Promise<string> {
    return this.encrypt(Buffer.from(JSON.stringify(value)), place);
  }

  async open(sealed: string, place: string): Promise<unknown> {
    const opened = await this.decrypt(sealed, place);
    if (opened.place !== place) throw altered(place);
    return JSON.parse(Buffer.from(opened.plaintext).toString());
  }

  async reseal(sealed: string): Promise<string> {
    const { plaintext, place } = await this.decrypt(sealed, 'secret');
    return this.encrypt(plaintext, place);
  }

  /** One for each key. They tell whether text has changed, and are no help in guessing a secret in it. */
  fingerprints(text: string): string[] {
    return this.keys.map(({ fingerprintKey }) =>
      createHmac('sha256', fingerprintKey).update(text).digest('base64url'),
    );
  }

  private async encrypt(plaintext: Uint8Array, place: unknown): Promise<string> {
    const { id, key } = this.writer;
    return `${id}:${await new CompactEncrypt(plaintext).setProtectedHeader({ ...HEADER, place }).encrypt(await key)}`;
  }

  private async decrypt(sealed: string, what: string): Promise<{ plaintext: Uint8Array; place: unknown }> {
    const [id, jwe = ''] = sealed.split(':');
    const reader = this.readers.find((candidate) => candidate.id === id);
    if (!reader) throw wrongSecret(what);
    const opened = await compactDecrypt(jwe, await reader.key, ALLOWED).catch(() =>
      Promise.reject(altered(what)),
    );
    return { plaintext: opened.plaintext, place: opened.protectedHeader.place };
  }
}

const altered = (what: string) => new StartupError(`The stored ${what} has been altered`);

export const wrongSecret = (what: string): StartupError =>
  new StartupError(
    `KEY_ENCRYPTION_SECRET does not open the stored ${what}; list the secret that wrote it too`,
  );
