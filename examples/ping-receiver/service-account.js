import { randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { importJWK, SignJWT } from 'jose';

const RENEW_EARLY_SECONDS = 60;

/** Gets access tokens by the JWT bearer grant (RFC 7523), and keeps each until shortly before it expires. */
export async function openServiceAccount(id, keyFile, realmUrl) {
  const key = await readKey(keyFile);
  // Service accounts live in the top realm, and Ping's name for its own endpoint includes the port.
  const { protocol, hostname, port, pathname } = new URL(realmUrl);
  const origin = `${protocol}//${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`;
  const tokenUrl = `${origin}${pathname.replace(/\/json(\/.*)?$/, '')}/oauth2/access_token`;
  let token;

  async function requestToken(signal) {
    const assertion = await new SignJWT({ iss: id, sub: id, aud: tokenUrl, jti: randomUUID() })
      .setProtectedHeader({ alg: 'RS256' })
      .setExpirationTime('3m')
      .sign(key);
    const body = new URLSearchParams({
      client_id: 'service-account',
      grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer',
      scope: 'fr:am:*',
      assertion,
    });
    const response = await fetch(tokenUrl, { method: 'POST', body, redirect: 'manual', signal });
    const { access_token, expires_in, error } = await response.json().catch(() => ({}));
    if (!response.ok || !access_token)
      throw new Error(`Ping gave the service account no token: ${response.status} ${error ?? ''}`);
    return { value: access_token, renewAt: Date.now() + (expires_in - RENEW_EARLY_SECONDS) * 1000 };
  }

  return {
    async headers(signal) {
      if (!token || Date.now() >= token.renewAt) token = await requestToken(signal);
      return { authorization: `Bearer ${token.value}` };
    },
    forgetToken: () => (token = undefined),
  };
}

async function readKey(file) {
  const text = await readFile(file, 'utf8');
  try {
    const key = await importJWK(JSON.parse(text), 'RS256');
    if (key.type === 'private') return key;
  } catch {
    // The parser's own message would quote the key.
  }
  throw new Error(`${file} is not a private RSA key as a JWK`);
}
