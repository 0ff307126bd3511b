// oidc-provider with PAR and request objects. Without DATABASE_URL it uses its own store in memory.
import { exportJWK, generateKeyPair } from 'jose';
import Provider from 'oidc-provider';
import { openPool } from './pool.js';

const { PORT, DATABASE_URL, ISSUER, CLIENT } = process.env;

/** One prepared statement for each call, with the index that expiry would need. */
async function postgresAdapter() {
  const pool = openPool();
  await pool.query(`
    CREATE TABLE models (kind text, id text, payload json NOT NULL, expires_at timestamptz, PRIMARY KEY (kind, id));
    CREATE INDEX ON models (expires_at)`);
  const upsert =
    'INSERT INTO models VALUES ($1, $2, $3, $4) ON CONFLICT (kind, id) DO UPDATE SET payload = $3, expires_at = $4';
  const find = 'SELECT payload FROM models WHERE kind = $1 AND id = $2 AND expires_at > now()';
  return (kind) => ({
    upsert: (id, payload, seconds) =>
      pool.query({
        name: 'upsert',
        text: upsert,
        values: [kind, id, payload, new Date(Date.now() + seconds * 1000)],
      }),
    find: async (id) => (await pool.query({ name: 'find', text: find, values: [kind, id] })).rows[0]?.payload,
  });
}

new Provider(ISSUER, {
  adapter: DATABASE_URL ? await postgresAdapter() : undefined,
  clients: [JSON.parse(CLIENT)],
  scopes: ['openid', 'read', 'write'],
  jwks: { keys: [await exportJWK((await generateKeyPair('RS256', { extractable: true })).privateKey)] },
  features: {
    devInteractions: { enabled: false },
    requestObjects: { enabled: true },
    pushedAuthorizationRequests: { enabled: true },
  },
}).listen(PORT, '127.0.0.1');
