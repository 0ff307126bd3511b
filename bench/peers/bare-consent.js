// The least that a consent flow could be: two Fastify routes around its JOSE operations. There is no Nest, rule,
// page, cookie, history or log. With DATABASE_URL, each step also commits one row.
import { fastify } from 'fastify';
import { createPrivateKey, createPublicKey, randomUUID } from 'node:crypto';
import { Batcher } from '../../dist/src/platform/database/batcher.js';
import { consentJose } from '../consent-jose.js';
import { openPool } from './pool.js';

const { PORT, DATABASE_URL, PRIVATE_KEYS } = process.env;
const { decryptAndVerify, signAndEncrypt } = consentJose(
  ...JSON.parse(PRIVATE_KEYS).map((pem) => ({
    privateKey: createPrivateKey(pem),
    publicKey: createPublicKey(pem),
  })),
);

/** Concurrent rows share a commit, as the service's do. */
async function committing() {
  const pool = openPool();
  await pool.query(
    'CREATE TABLE rows (id uuid PRIMARY KEY DEFAULT gen_random_uuid(), content text NOT NULL)',
  );
  const text = 'INSERT INTO rows (content) SELECT unnest($1::text[])';
  const rows = new Batcher(
    async (contents) => (await pool.query({ name: 'insert', text, values: [contents] })).rows,
  );
  return (content) => rows.add(content);
}
const commit = DATABASE_URL ? await committing() : () => undefined;
const opened = new Map();

await fastify()
  .get('/ready', async () => '')
  .get('/open', async ({ query }) => {
    const [id, payload] = [randomUUID(), await decryptAndVerify(query.consent_request)];
    await commit(payload.toString());
    opened.set(id, payload);
    return id;
  })
  .post('/decide/:id', async ({ params: { id } }) => {
    const response = await signAndEncrypt(opened.get(id));
    opened.delete(id);
    await commit(response);
    return response;
  })
  .listen({ port: Number(PORT), host: '127.0.0.1' });
