import { sql } from './lab.js';
import { CLIENT, REALM } from './parties.js';

export const CONSENTS_PER_SUBJECT = 4;

/** A realm with this many clients, each with a text of its own, and half with a secret and half with a key. */
export function realmWith(clients) {
  const credentials = (index) =>
    index % 2
      ? { token_endpoint_auth_method: 'private_key_jwt', jwks: CLIENT.jwks }
      : { client_secret: `secret-of-client-${index}` };
  const client = (_, index) => ({
    client_id: `client-${index}`,
    redirect_uris: CLIENT.redirect_uris,
    scopes: ['openid', `read|Read for ${index}`, 'write'],
    ...credentials(index),
  });
  return { ...REALM, clients: Array.from({ length: clients }, client) };
}

/** Consent number n is of this subject and client. */
export const partiesOf = (n, clients) => ({
  subject: `subject-${Math.floor(n / CONSENTS_PER_SUBJECT)}`,
  client_id: `client-${n % clients}`,
});

export async function saveConsents(databaseUrl, consents, clients) {
  await sql(
    databaseUrl,
    `INSERT INTO saved_consents (id, realm_id, subject, client_id, scopes, claims, created_at, updated_at)
     SELECT gen_random_uuid(), 'bench', 'subject-' || n / ${CONSENTS_PER_SUBJECT}, 'client-' || n % ${clients}, '{openid,read}', '[]', now(), now()
     FROM generate_series(0, ${consents - 1}) n`,
  );
  for (const command of ['VACUUM ANALYZE saved_consents', 'CHECKPOINT']) await sql(databaseUrl, command);
}
