import { clientNamed } from '../../support/authorizations.js';
import { ISSUER, withKeys } from '../../support/clients.js';
import { keyPair } from '../../support/keys.js';
import { ADMIN_TOKEN, ENCRYPTION_SECRET, SERVICE_TOKEN } from '../../support/service.js';

export const KEYS = {
  signing: keyPair('RSA', { use: 'sig', kid: 'test-server-signing' }),
  encryption: keyPair('RSA', { use: 'enc', kid: 'test-server-encryption' }),
  client: keyPair('P-256', { use: 'sig', kid: 'test-client' }),
};

export const SECRETS = Object.fromEntries(
  ['app', 'posting', 'delegating', 'agent', 'alpha', 'rest', 'retired'].map((owner) => [
    owner,
    `${owner}-for-upgrade-tests-0123456789-secret`,
  ]),
);

export const ENVIRONMENT = {
  PUBLIC_URL: 'https://consent.example.com',
  KEY_ENCRYPTION_SECRET: ENCRYPTION_SECRET,
  ADMIN_TOKENS: ADMIN_TOKEN,
  SERVICE_TOKENS: SERVICE_TOKEN,
  APP_SECRET: SECRETS.app,
  ALPHA_SECRET: SECRETS.alpha,
};

export const JWKS = { keys: [KEYS.signing.jwk, KEYS.encryption.jwk] };

/** In the file from first to last. */
export const ALPHA = {
  id: 'alpha',
  issuer: ISSUER,
  supported_scopes: ['read|en|Read your notes', 'read|de|Ihre Einträge lesen', 'read|ar|قراءة ملاحظاتك'],
  supported_claims: ['email', 'intent_id|The payment’s reference'],
  acr_journeys: { otp: 'Otp' },
  amr_values: { otp: 'Otp' },
  par: { lifetime_seconds: 600 },
  authorization_details_types: {
    payment: {
      schema: { type: 'object', required: ['amount'] },
      title: { en: 'Payment', de: 'Überweisung' },
      summary: 'Pay {amount}',
      fields: [{ path: 'amount', format: 'amount', currency: 'EUR', label: 'Amount' }],
    },
  },
  consent: {
    jwks: JWKS,
    shared_secret: '${ALPHA_SECRET}',
    saved_by: 'service',
    theme: { name: 'Crédit Exemple', colors: { accent: '#0a6275' }, texts: { en: { allow: 'Go ahead' } } },
  },
  clients: [
    clientNamed('app', {
      client_name: 'Zoë’s "Notes" \\ 📝',
      client_secret: '${APP_SECRET}',
      claims: ['email'],
    }),
    clientNamed('brief', { saved_lifetime_seconds: 86_400 }),
    clientNamed('signing', withKeys('signing', [KEYS.client])),
  ],
};

/** In the file at the first start alone. */
export const RETIRED = {
  id: 'retired',
  issuer: ISSUER,
  consent: { jwks: JWKS },
  clients: [clientNamed('app', { client_secret: SECRETS.retired })],
};

/** Put over REST, by path. No file writes these again, so they have to open as they were stored. */
export const PUT = {
  '/rest': {
    issuer: ISSUER,
    consent: {
      jwks: JWKS,
      shared_secret: SECRETS.rest,
      push_authentication: 'basic',
      request_encryption_alg: 'ECDH-ES',
      response: { signing_alg: 'ES256' },
      theme: { name: '例の銀行' },
    },
  },
  '/rest/clients/signing': withKeys('signing', [KEYS.client]),
  '/alpha/clients/posting': clientNamed('posting', {
    client_name: 'Büro für Übersetzungen',
    token_endpoint_auth_method: 'client_secret_post',
    client_secret: SECRETS.posting,
  }),
  '/alpha/clients/delegating': clientNamed('delegating', {
    client_secret: SECRETS.delegating,
    remote_consent_agent: {
      name: 'other',
      redirect_url: 'https://other.example.com/consent',
      shared_secret: SECRETS.agent,
      request: { signing_alg: 'HS256', encrypt: false },
    },
  }),
};
