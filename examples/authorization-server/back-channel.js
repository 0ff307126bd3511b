// What clients call directly: the token endpoint, and an API that takes its tokens.
import { consentry } from './consentry.js';
import { lookUp, mint, readAccessToken } from './tokens.js';

/** With MTLS_URL, a gateway at that address ends mutual TLS, and nothing but a gateway may reach this server. */
const { ISSUER, MTLS_URL } = process.env;

export const json = (value, status = 200, headers = {}) => ({
  status,
  headers: { 'content-type': 'application/json', ...headers },
  body: JSON.stringify(value),
});

const nonceOf = ({ dpop_nonce }) => (dpop_nonce ? { 'dpop-nonce': dpop_nonce } : {});

/** What the client sent to show that it has a key, and the URL that it called. */
function evidenceOf({ headers, path }) {
  const client_certificate = MTLS_URL && headers['x-client-cert'];
  return {
    client_certificate,
    dpop: headers.dpop,
    endpoint: (client_certificate ? MTLS_URL : ISSUER) + path,
  };
}

export async function token(request) {
  const { body, headers } = request;
  const { grant, spend } = lookUp(new URLSearchParams(body));
  const decision = await consentry('/token-requests/evaluate', {
    params: body,
    authorization: headers.authorization,
    grant,
    ...evidenceOf(request),
  });
  const { allowed, status, error, error_description } = decision;
  if (!allowed) return json({ error, error_description }, status, nonceOf(decision));
  // Passwords, assertions and the like would be this server's to check, and it checks none.
  if (!grant) return json({ error: 'unsupported_grant_type' }, 400);
  if (!spend()) return json({ error: 'invalid_grant' }, 400);
  const tokens = await mint(
    ISSUER,
    { ...grant, cnf: decision.cnf },
    'token id_token refresh_token',
    decision,
  );
  return json(tokens, 200, nonceOf(decision));
}

export async function notes(request) {
  const [scheme, access_token] = request.headers.authorization?.split(' ') ?? [];
  const claims = await readAccessToken(ISSUER, access_token);
  const dueScheme = claims?.cnf?.jkt ? 'DPoP' : 'Bearer';
  const refuse = (status, error, headers) =>
    json({ error }, status, { 'www-authenticate': `${dueScheme} error="${error}"`, ...headers });
  if (!claims || scheme.toLowerCase() !== dueScheme.toLowerCase()) return refuse(401, 'invalid_token');

  const check = { cnf: claims.cnf, access_token, method: 'GET', ...evidenceOf(request) };
  const binding = claims.cnf ? await consentry('/token-bindings/check', check) : { allowed: true };
  if (!binding.allowed) return refuse(binding.status, binding.error, nonceOf(binding));
  if (!claims.scope.split(' ').includes('notes')) return refuse(403, 'insufficient_scope');
  return json({ notes: [`A note of ${claims.sub}`] }, 200, nonceOf(binding));
}
