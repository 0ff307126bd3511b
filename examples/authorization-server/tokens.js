// The token minter. It stores each grant just as Consentry gave it, and hands it back at the token request.
import { exportJWK, generateKeyPair, jwtVerify, SignJWT } from 'jose';
import { createHash, randomBytes } from 'node:crypto';

const HEADER = { alg: 'PS256', kid: 'example-server' };
const LIFE_SECONDS = { code: 60, refresh_token: 86_400, access_token: 600 };

const pair = await generateKeyPair(HEADER.alg);
export const publicKey = { ...(await exportJWK(pair.publicKey)), ...HEADER, use: 'sig' };

const grants = { code: new Map(), refresh_token: new Map() };

function store(kind, grant) {
  const handle = randomBytes(32).toString('base64url');
  grants[kind].set(handle, grant);
  setTimeout(() => grants[kind].delete(handle), LIFE_SECONDS[kind] * 1000).unref();
  return handle;
}

/** Finds the grant behind a code or a refresh token. `spend` is true once, but FAPI 2.0 has bound refresh tokens last. */
export function lookUp(form) {
  const kind = { authorization_code: 'code', refresh_token: 'refresh_token' }[form.get('grant_type')];
  const grant = grants[kind]?.get(form.get(kind));
  const lasts = kind === 'refresh_token' && Boolean(grant?.cnf?.jkt ?? grant?.cnf?.['x5t#S256']);
  return { grant, spend: () => lasts || grants[kind]?.delete(form.get(kind)) };
}

export const readAccessToken = (issuer, token) =>
  jwtVerify(token, pair.publicKey, { issuer, typ: 'at+jwt' }).then(
    ({ payload }) => payload,
    () => undefined,
  );

const leftHalfHash = (value) =>
  value && createHash('sha256').update(value).digest().toString('base64url', 0, 16);

function sign(issuer, typ, claims) {
  return new SignJWT(claims)
    .setProtectedHeader({ ...HEADER, typ })
    .setIssuer(issuer)
    .setIssuedAt()
    .setExpirationTime(`${LIFE_SECONDS.access_token}s`)
    .sign(pair.privateKey);
}

/** Mints those of `code`, `token`, `id_token` and `refresh_token` that `wanted` lists, on terms that may be narrower. */
export async function mint(issuer, grant, wanted, terms = grant) {
  const { subject: sub, client_id, nonce, acr, amr, auth_time, state } = grant;
  const { scopes, authorization_details, resource: aud, cnf, token_type = 'Bearer' } = terms;
  const wants = (kind) => wanted.split(' ').includes(kind);
  const minted = {};
  if (wants('code')) minted.code = store('code', grant);
  if (wants('refresh_token')) minted.refresh_token = store('refresh_token', grant);
  if (wants('token')) {
    const scope = scopes.join(' ');
    const access_token = await sign(issuer, 'at+jwt', {
      sub,
      aud,
      client_id,
      scope,
      authorization_details,
      cnf,
    });
    Object.assign(minted, {
      access_token,
      token_type,
      expires_in: LIFE_SECONDS.access_token,
      scope,
    });
  }
  if (wants('id_token') && scopes.includes('openid')) {
    const hashes = {
      c_hash: leftHalfHash(minted.code),
      at_hash: leftHalfHash(minted.access_token),
      s_hash: leftHalfHash(state),
    };
    minted.id_token = await sign(issuer, 'JWT', {
      sub,
      aud: client_id,
      nonce,
      acr,
      amr,
      auth_time,
      ...hashes,
    });
  }
  return minted;
}
