import { existsSync } from 'node:fs';
import { readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isObject, parseJson } from '../../json.js';
import { randomToken } from '../../secrets.js';

export interface GeneratedSecrets {
  database_password: string;
  key_encryption_secret: string;
}

/** Makes the secrets on the first start only: new ones could not open an existing database. */
export async function loadSecrets(dataDir: string, firstStart: boolean): Promise<GeneratedSecrets> {
  const path = join(dataDir, 'secrets.json');
  if (firstStart && !existsSync(path)) {
    const secrets = { database_password: randomToken(), key_encryption_secret: randomToken() };
    await writeFile(`${path}.new`, JSON.stringify(secrets, null, 2), { mode: 0o600, flush: true });
    await rename(`${path}.new`, path);
  }
  const stored = await readFile(path, 'utf8')
    .then(parseJson)
    .catch(() => null);
  const { database_password, key_encryption_secret } = isObject(stored) ? stored : {};
  if (typeof database_password !== 'string' || typeof key_encryption_secret !== 'string') {
    throw new Error(`${path} is missing, unreadable or damaged; restore it from a backup`);
  }
  return { database_password, key_encryption_secret };
}
