import { hash } from 'node:crypto';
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

const WORDING = {
  client_name: 'The App',
  scopes: [
    { name: 'openid', description: 'Confirm who you are', language: 'en' },
    { name: 'read', description: 'Read your messages', language: 'en' },
  ],
  claims: [],
};

/** As the service makes it for a grant without resources: the base64url of a hash of its connection's id. */
const PLAIN_KEY = `translate(encode(sha256(id::text::bytea), 'base64'), '+/=', '-_')`;

/** Each has its connection and its grant. */
export async function saveConsents(databaseUrl, consents, clients) {
  await sql(
    databaseUrl,
    `INSERT INTO saved_consents (id, realm_id, subject, client_id, scopes, claims, created_at, updated_at, grant_id)
     SELECT gen_random_uuid(), 'bench', 'subject-' || n / ${CONSENTS_PER_SUBJECT}, 'client-' || n % ${clients}, '{openid,read}', '[]', now(), now(), gen_random_uuid()
     FROM generate_series(0, ${consents - 1}) n`,
  );
  await sql(
    databaseUrl,
    `INSERT INTO connections SELECT id, realm_id, subject, client_id, created_at, updated_at FROM saved_consents;
     INSERT INTO grants (id, realm_id, subject, client_id, connection_id, plain_key, source, event_ids, granted_at, updated_at, scopes, claims,
       resource, authorization_details, resolved_details, choices, wording, abridged, status, one_time)
     SELECT grant_id, realm_id, subject, client_id, id, ${PLAIN_KEY}, 'person', '[]', created_at, updated_at, to_json(scopes), claims,
       '[]', '[]', '[]', '{}', '${JSON.stringify(WORDING)}', false, 'active', false
     FROM saved_consents`,
  );
  for (const command of ['VACUUM ANALYZE saved_consents, connections, grants', 'CHECKPOINT'])
    await sql(databaseUrl, command);
}

const GRANT_CLIENTS = 1000;

/** All that a check can name grant number n by. Its id is a hash, so ids are as scattered as random ones. */
export const grantNumbered = (n) => ({
  grant_id: hash('md5', `grant-${n}`).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'),
  reference: `intent-${n}`,
  ...partiesOf(n, GRANT_CLIENTS),
});

const DETAILS = [{ type: 'account_information', access: { accounts: [{ iban: 'DE02120300000000202051' }] } }];
const CHOICES = { accounts: [{ id: 'a1', label: 'Current account' }] };

/** As a bank's are: each has a reference, a detail, a chosen account, an end, and a connection. */
export async function saveGrants(databaseUrl, grants) {
  await sql(
    databaseUrl,
    `INSERT INTO grants (id, realm_id, subject, client_id, connection_id, source, event_ids, granted_at, updated_at, scopes, claims,
       resource, authorization_details, resolved_details, choices, wording, abridged, status, reference, one_time, expires_at)
     SELECT md5('grant-' || n)::uuid, 'bench', 'subject-' || n / ${CONSENTS_PER_SUBJECT}, 'client-' || n % ${GRANT_CLIENTS}, gen_random_uuid(),
       'person', '[]', now() - n * interval '1 s', now(), '["openid","read"]', '[]', '[]', '${JSON.stringify(DETAILS)}', '[]',
       '${JSON.stringify(CHOICES)}', '${JSON.stringify(WORDING)}', false, 'active', 'intent-' || n, false, now() + interval '90 days'
     FROM generate_series(0, ${grants - 1}) n;
     INSERT INTO connections SELECT connection_id, realm_id, subject, client_id, granted_at, updated_at FROM grants`,
  );
  for (const command of ['VACUUM ANALYZE connections, grants', 'CHECKPOINT']) await sql(databaseUrl, command);
}
