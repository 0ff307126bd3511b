import { describe, expect, it } from 'vitest';
import { grant_types } from '../support/authorizations.js';
import { ISSUER } from '../support/clients.js';
import { startService } from '../support/service.js';

const settings = {
  supported_scopes: ['openid|', 'read|en|Read'],
  supported_claims: ['email|Email'],
  acr_journeys: { otp: 'Otp' },
  authorization_details_types: { payment: {} },
};
const service = await startService([
  { id: 'alpha', issuer: ISSUER, ...settings },
  {
    id: 'fapi1',
    issuer: ISSUER,
    profile: 'fapi1-advanced',
    claims_parameter_supported: false,
    consent: { request_encryption_alg: 'ECDH-ES' },
  },
  { id: 'fapi2', issuer: ISSUER, profile: 'fapi2' },
]);

describe('metadata', () => {
  const metadataOf = async (id) => (await service.api('GET', `/${id}/metadata`)).json;

  it("follows the realm's settings", async () => {
    expect(await metadataOf('alpha')).toMatchObject({
      issuer: ISSUER,
      token_endpoint: `${ISSUER}/access_token`,
      pushed_authorization_request_endpoint: `${service.url}/realms/alpha/par`,
      require_pushed_authorization_requests: false,
      scopes_supported: ['openid', 'read'],
      claims_supported: ['email'],
      claims_parameter_supported: true,
      acr_values_supported: ['otp'],
      authorization_details_types_supported: ['payment'],
      response_modes_supported: [
        'query',
        'fragment',
        'form_post',
        'jwt',
        'query.jwt',
        'fragment.jwt',
        'form_post.jwt',
      ],
      grant_types_supported: expect.arrayContaining([...grant_types, 'implicit']),
      request_object_signing_alg_values_supported: expect.arrayContaining(['none', 'HS256']),
      request_object_encryption_alg_values_supported: ['RSA-OAEP-256', 'A128KW', 'A192KW', 'A256KW', 'dir'],
      ui_locales_supported: ['en', 'de', 'fr', 'es', 'ar'],
    });
  });

  it('follows the profile', async () => {
    const fapi = {
      token_endpoint_auth_methods_supported: [
        'private_key_jwt',
        'tls_client_auth',
        'self_signed_tls_client_auth',
      ],
      code_challenge_methods_supported: ['S256'],
    };
    expect(await metadataOf('fapi1')).toMatchObject({
      ...fapi,
      require_signed_request_object: true,
      claims_parameter_supported: false,
      request_object_signing_alg_values_supported: ['PS256', 'ES256'],
      request_object_encryption_alg_values_supported: expect.arrayContaining(['ECDH-ES']),
    });
    const second = await metadataOf('fapi2');
    expect(second).toMatchObject({
      ...fapi,
      require_pushed_authorization_requests: true,
      response_types_supported: ['code'],
    });
    expect(second.grant_types_supported.filter((type) => ['password', 'implicit'].includes(type))).toEqual(
      [],
    );
  });
});
