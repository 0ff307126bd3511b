import { Injectable } from '@nestjs/common';
import { compactDecrypt, CompactEncrypt, decodeProtectedHeader } from 'jose';
import { hkdfSync } from 'node:crypto';
import { Settings } from '../platform/config/settings.js';
import { StartupError } from '../platform/startup-error.js';

const HEADER = { alg: 'dir', enc: 'A256GCM' };
const ALLOWED = { keyManagementAlgorithms: [HEADER.alg], contentEncryptionAlgorithms: [HEADER.enc] };

/**
 * Encrypts what is stored, as a JWE under a key derived from KEY_ENCRYPTION_SECRET. The header names the
 * value's place, so that one copied to another row does not open there.
 */
@Injectable()
export class SecretBox {
  private readonly keys: { kid: string; key: Uint8Array }[];

  constructor(settings: Settings) {
    const derive = (secret: string, purpose: string, bytes: number) =>
      Buffer.from(hkdfSync('sha256', secret, 'consentry', purpose, bytes));
    this.keys = settings.KEY_ENCRYPTION_SECRET.map((secret) => ({
      kid: derive(secret, 'key id', 9).toString('base64url'),
      key: derive(secret, 'storage key', 32),
    }));
  }

  seal(value: object, place: string): Promise<string> {
    const [writer] = this.keys;
    if (!writer) throw new StartupError('KEY_ENCRYPTION_SECRET is required');
    return new CompactEncrypt(Buffer.from(JSON.stringify(value)))
      .setProtectedHeader({ ...HEADER, kid: writer.kid, place })
      .encrypt(writer.key);
  }

  async open(sealed: string, place: string): Promise<unknown> {
    const { kid } = decodeProtectedHeader(sealed);
    const reader = this.keys.find((candidate) => candidate.kid === kid);
    if (!reader) {
      throw new StartupError(
        `KEY_ENCRYPTION_SECRET does not open the stored ${place}; list the secret that wrote it, after the new one`,
      );
    }
    const opened = await compactDecrypt(sealed, reader.key, ALLOWED).catch(() => undefined);
    if (opened?.protectedHeader.place !== place)
      throw new StartupError(`The stored ${place} has been altered`);
    return JSON.parse(Buffer.from(opened.plaintext).toString());
  }
}
