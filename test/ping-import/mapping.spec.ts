import { describe, expect, it } from 'vitest';
import { keyPair } from '../support/keys.js';
import { authority, certify } from '../support/pki.js';
import { agent, client, importAll, ISSUER, matching, provider } from './exports.js';

const { jwk } = keyPair('P-256', { kid: 'one' });
const AT_URL = { publicKeyLocation: 'JWKs_URI', jwksUri: 'https://app.example/keys' };
const importClient = (attributes, ofProvider = {}, request = {}) =>
  importAll([provider(ofProvider), client('a', attributes)], request);

it("maps the provider's settings", () => {
  const { realm, unenforced } = importAll(
    [
      provider({
        allowedAudienceValues: ['https://gateway.example'],
        defaultScopes: ['[0]=openid'],
        supportedClaims: ['email|de|E-Mail'],
        codeVerifierEnforced: 'true',
        savedConsentAttribute: '',
        loaMapping: { strong: 'Two Factors', unset: '[Empty]' },
        amrMappings: { otp: 'HOTP' },
        requestObjectProcessing: 'JAR',
        expClaimRequiredInRequestObject: true,
        maxDifferenceBetweenRequestObjectNbfAndExp: 60,
        maxAgeOfRequestObjectNbfClaim: 0,
        requirePushedAuthorizationRequests: true,
        parRequestUriLifetime: '45',
      }),
    ].map(({ consent, ...rest }) => rest),
  );
  expect(unenforced).toEqual([]);
  expect(realm).toEqual({
    id: 'default',
    issuer: ISSUER,
    jwks_uri: `${ISSUER}/connect/jwk_uri`,
    additional_audiences: ['https://gateway.example'],
    supported_scopes: ['openid|', 'read|Read your messages'],
    default_scopes: ['openid'],
    supported_claims: ['email|de|E-Mail'],
    claims_parameter_supported: false,
    require_pkce: true,
    save_consent_enabled: false,
    acr_journeys: { strong: 'Two Factors' },
    amr_values: { HOTP: 'otp' },
    request_objects: { processing: 'jar', require_exp: true, max_lifetime_seconds: 3600 },
    par: { required: true, lifetime_seconds: 45 },
    consent: { jwks_uri: `${ISSUER}/consent_agents/jwk_uri` },
  });
});

describe('a client', () => {
  it.each([
    [
      { name: ['de|Laden', 'en_GB|Shop'], descriptions: ['fr|Un', 'Sells | buys'] },
      {},
      { client_name: 'Shop', client_description: 'Sells | buys' },
    ],
    [
      {
        clientUri: ['https://a.example'],
        tosURI: ['en|https://a.example/t'],
        logoUri: ['https://a.example/l.png'],
      },
      {},
      { client_uri: 'https://a.example', tos_uri: 'https://a.example/t', logo: undefined },
    ],
    [
      { clientType: 'Public', tokenEndpointAuthMethod: 'client_secret_post' },
      { codeVerifierEnforced: 'public' },
      { token_endpoint_auth_method: 'none', client_secret: undefined, require_pkce: true },
    ],
    [
      { tokenEndpointAuthMethod: 'none' },
      { codeVerifierEnforced: 'public' },
      { token_endpoint_auth_method: 'client_secret_basic', require_pkce: undefined },
    ],
    [
      {
        ...AT_URL,
        tokenEndpointAuthMethod: 'private_key_jwt',
        tokenEndpointAuthSigningAlgorithm: 'PS256',
        requestParameterSignedAlg: 'ES256',
        acceptedJwtIssuers: ['b'],
      },
      {},
      {
        jwks_uri: AT_URL.jwksUri,
        token_endpoint_auth_signing_alg: 'PS256',
        request_object_signing_alg: 'ES256',
        assertion_issuers: ['b'],
        client_secret: undefined,
      },
    ],
    [
      { ...AT_URL, publicKeyLocation: 'jwks', jwkSet: JSON.stringify({ keys: [jwk] }) },
      {},
      { jwks: { keys: [jwk] }, jwks_uri: undefined },
    ],
    [
      { jwksUri: 'http://am.example/am/oauth2/connect/jwk_uri', tokenEndpointAuthSigningAlgorithm: 'RS256' },
      {},
      { jwks_uri: undefined, token_endpoint_auth_signing_alg: undefined },
    ],
    [
      { authorizationResponseEncryptionMethod: 'A128GCM', authorizationResponseSigningAlgorithm: 'PS256' },
      {},
      { authorization_signed_response_alg: 'PS256', authorization_encrypted_response_enc: undefined },
    ],
    [
      { defaultMaxAge: 300, defaultMaxAgeEnabled: true },
      { defaultACR: ['strong'] },
      { default_max_age: 300, default_acr_values: ['strong'] },
    ],
    [
      { defaultMaxAge: 300, defaultAcrValues: ['own'] },
      { defaultACR: ['strong'] },
      { default_max_age: undefined, default_acr_values: ['own'] },
    ],
    [
      {
        grantTypes: ['authorization_code', 'password', 'urn:x:uma-ticket'],
        responseTypes: ['code', 'token', 'id_token code', 'device_code'],
      },
      { grantTypes: ['authorization_code', 'implicit'] },
      { grant_types: ['authorization_code'], response_types: ['code', 'code id_token'] },
    ],
    [
      { responseTypes: ['code', 'code id_token'] },
      { responseTypeClasses: ['code|a.Handler'] },
      { response_types: ['code'] },
    ],
    [{}, { grantTypes: [] }, { grant_types: [], response_types: [] }],
    [{ isConsentImplied: true }, { clientsCanSkipConsent: true }, { implied_consent: true }],
    [{ isConsentImplied: true, clientsCanSkipConsent: true }, {}, { implied_consent: undefined }],
    [
      { isConsentImplied: true, providerOverridesEnabled: true, clientsCanSkipConsent: false },
      { clientsCanSkipConsent: true },
      { implied_consent: undefined },
    ],
    [
      {
        loopbackInterfaceRedirection: true,
        redirectionUris: ['http://localhost:*/a', 'http://localhost:80?0/b', 'https://localhost:*/c'],
      },
      {},
      { redirect_uris: ['http://localhost/a'] },
    ],
    [{ redirectionUris: ['http://localhost:*/a'] }, {}, { redirect_uris: undefined }],
    [
      { mTLSCertificateBoundAccessTokens: true },
      { tlsCertificateBoundAccessTokensEnabled: false },
      { tls_client_certificate_bound_access_tokens: undefined },
    ],
  ])('with %j, under %j', (attributes, ofProvider, expected) => {
    const { clients, unenforced } = importClient(attributes, ofProvider);
    expect(Object.fromEntries(Object.keys(expected).map((key) => [key, clients.a[key]]))).toEqual(expected);
    expect(unenforced).toEqual([]);
  });

  it('authenticates by certificate, with a variable for the authorities', () => {
    const [ca, own] = [authority(), certify()];
    const { realm, clients } = importAll(
      [
        client('pki', {
          tokenEndpointAuthMethod: 'tls_client_auth',
          mTLSSubjectDN: 'CN=pki,O=Bank',
          mTLSCertificateBoundAccessTokens: true,
        }),
        client('own', {
          tokenEndpointAuthMethod: 'self_signed_tls_client_auth',
          publicKeyLocation: 'x509',
          mTLSTrustedCert: own.base64,
        }),
      ],
      { values: { MTLS_TRUSTED_CAS: ca.pem } },
    );
    expect(realm.mtls).toEqual({ trusted_cas: [ca.pem] });
    expect(clients.pki).toMatchObject({
      tls_client_auth_subject_dn: 'CN=pki,O=Bank',
      tls_client_certificate_bound_access_tokens: true,
    });
    expect(clients.own.public_key).toContain(own.base64);
  });

  it('loses an entry that cannot be used, and keeps the rest', () => {
    const { clients, changed } = importClient({
      redirectionUris: ['no uri', 'app:/back'],
      scopes: ['two words', 'read'],
      policyUri: ['ftp://a'],
    });
    expect(clients.a).toMatchObject({ redirect_uris: ['app:/back'], scopes: ['read'] });
    expect(changed.slice(1)).toEqual(
      matching(/Left out: policy_uri must/, /an entry of redirect_uris must/, /an entry of scopes must/),
    );
  });

  it.each([
    [{ status: 'Inactive' }, /status is not Active/],
    [{ tokenEndpointAuthMethod: 'telepathy' }, /token_endpoint_auth_method must be one of/],
    [
      { tokenEndpointAuthMethod: 'private_key_jwt', publicKeyLocation: 'jwks', jwkSet: '{' },
      /is required for private_key_jwt.*not a JWK Set/,
    ],
    [
      { ...AT_URL, authorizationResponseEncryptionAlgorithm: 'RSA1_5' },
      /authorization_encrypted_response_alg must be/,
    ],
    [{ requestParameterSignedAlg: 'PS256' }, /request_object_signing_alg PS256 needs jwks_uri/],
    [
      { ...AT_URL, tokenEndpointAuthMethod: 'private_key_jwt', requestParameterSignedAlg: 'RS256' },
      /not among the algorithms that the provider supports/,
    ],
    [{ clientType: 'Public', grantTypes: ['client_credentials'] }, /only those for confidential clients/],
    [{ require_pushed_authorization_requests: 'perhaps' }, /neither true nor false/],
    [
      { scopes: JSON.parse('['.repeat(99) + ']'.repeat(99)) },
      /scopes has a form that the import cannot read/,
    ],
  ])('is left out alone for %j', (attributes, reason) => {
    const { clients, leftOut } = importAll([
      provider({ supportedRequestParameterSigningAlgorithms: ['PS256'] }),
      client('odd', attributes),
      client('sound'),
    ]);
    expect([Object.keys(clients), leftOut]).toEqual([['sound'], matching(reason)]);
  });
});

describe("Ping's defaults", () => {
  const DEFAULTS = {
    responseTypes: ['code', 'token', 'id_token', 'code token', 'device_code', 'device_code id_token'],
    publicKeyLocation: 'jwks_uri',
    tokenEndpointAuthSigningAlgorithm: 'RS256',
    requestParameterSignedAlg: 'RS256',
    requestParameterEncryptedEncryptionAlgorithm: 'A128CBC-HS256',
    authorizationResponseSigningAlgorithm: 'RS256',
    authorizationResponseEncryptionMethod: 'A128CBC-HS256',
    idTokenEncryptionAlgorithm: 'RSA1_5',
    defaultMaxAge: 600,
    treeName: '[EMPTY]',
  };
  const WITHOUT_RS256 = {
    requestObjectProcessing: 'JAR',
    supportedRequestParameterSigningAlgorithms: ['PS256', 'ES256'],
    supportedTokenEndpointAuthenticationSigningAlgorithms: ['PS256', 'ES256'],
  };
  const EC_KEY = { publicKeyLocation: 'jwks', jwkSet: JSON.stringify({ keys: [jwk] }) };

  describe.each([{}, WITHOUT_RS256])('under %j', (ofProvider) => {
    it.each([
      {},
      { tokenEndpointAuthMethod: 'client_secret_post' },
      { clientType: 'Public' },
      { grantTypes: ['client_credentials'] },
      { publicKeyLocation: 'x509' },
      { publicKeyLocation: 'jwks', jwkSet: '{"keys":[]}' },
      { jwksUri: 'https://am.example/am/oauth2/connect/jwk_uri' },
      { ...EC_KEY, tokenEndpointAuthMethod: 'private_key_jwt', tokenEndpointAuthSigningAlgorithm: 'ES256' },
    ])('do not cost a client with %j, and let it send no request object', (attributes) => {
      const { clients, changed, unenforced } = importClient({ ...DEFAULTS, ...attributes }, ofProvider);
      expect([clients.a.request_object_signing_alg, clients.a.jwks_uri]).toEqual(['RS256', undefined]);
      expect(changed).toContainEqual(expect.stringMatching(/all its request objects are refused/));
      expect(unenforced).toEqual([]);
    });
  });

  it('cost a client a key whose only use is one that the provider bars', () => {
    const keyUnder = (ofProvider) => importClient({ ...DEFAULTS, ...AT_URL }, ofProvider).clients.a.jwks_uri;
    expect([keyUnder({}), keyUnder(WITHOUT_RS256)]).toEqual([AT_URL.jwksUri, undefined]);
  });
});

describe('remote consent', () => {
  const asking = (id) => ({ enableRemoteConsent: true, remoteConsentServiceId: id });
  const overriding = (id, attributes) => client(id, { providerOverridesEnabled: true, ...attributes });

  it('maps an agent both as what Consentry is and as what it asks', () => {
    const { realm } = importAll(
      [
        provider(asking('asker')),
        agent('asker', {
          pushedConsentRequestUrl: 'https://asker.example/push',
          pushedConsentAuthenticationMethod: 'Basic',
          remoteConsentRequestSigningAlgorithm: 'ES256',
          remoteConsentRequestEncryptionAlgorithm: 'RSA-OAEP',
          remoteConsentResponseSigningAlg: 'PS256',
          remoteConsentResponseEncryptionMethod: 'A256GCM',
          resourceOwnerSessionProperties: { AuthLevel: 'level' },
          requestTimeLimit: 60,
        }),
      ],
      { values: { AGENT_ASKER_SECRET: 'short' } },
    );
    const shared = { name: 'asker', shared_secret: 'short', push_authentication: 'basic' };
    expect(realm.consent).toEqual({
      ...shared,
      jwks_uri: `${ISSUER}/consent_agents/jwk_uri`,
      require_encrypted_request: true,
      request_encryption_alg: 'RSA-OAEP',
      response: { signing_alg: 'PS256', encryption_enc: 'A256GCM' },
      session_properties: ['level'],
    });
    expect(realm.remote_consent_agent).toEqual({
      ...shared,
      redirect_url: 'https://asker.example/ask',
      push_url: 'https://asker.example/push',
      jwks_uri: 'https://asker.example/keys',
      request: { encrypt: true, signing_alg: 'ES256', encryption_alg: 'RSA-OAEP', lifetime_seconds: 60 },
      response: { signing_alg: 'PS256', require_encrypted: true },
      session_properties: { AuthLevel: 'level' },
    });
  });

  it("follows each client's overrides, only when they are on", () => {
    const { clients, changed, unenforced } = importAll([
      provider(asking('first')),
      agent('first'),
      agent('second'),
      client('dormant', asking('second')),
      overriding('off', { enableRemoteConsent: false }),
      overriding('other', asking('second')),
      overriding('lost', asking('third')),
    ]);
    expect(Object.values(clients).map(({ remote_consent_agent: its }) => its?.name ?? its)).toEqual([
      undefined,
      false,
      false,
      'second',
    ]);
    expect(changed).toEqual(matching(/answers as one agent, "first"/));
    expect(unenforced).toEqual(
      matching(/"lost": Ping leaves consent to the agent "third".*not in the export/),
    );
  });

  it('goes by the switch, and not by a stale name', () => {
    const { realm } = importAll([
      provider({ remoteConsentServiceId: 'stale' }),
      agent('stale'),
      agent('live'),
      overriding('a', asking('live')),
    ]);
    expect([realm.consent.name, realm.remote_consent_agent]).toEqual(['live', undefined]);
  });

  it('does not ask itself', () => {
    const itself = agent('us', { remoteConsentRedirectUrl: 'https://c.example/realms/alpha/consent' });
    const { realm, unenforced } = importAll([provider(asking('us')), itself]);
    expect([realm.consent.name, realm.remote_consent_agent, unenforced]).toEqual(['us', undefined, []]);
  });

  it('starts with an agent that has an algorithm which we refuse', () => {
    const { changed, unenforced } = importAll([
      provider(asking('old')),
      agent('old', { remoteConsentRequestEncryptionAlgorithm: 'RSA1_5' }),
    ]);
    expect(changed).toEqual(matching(/consent\.request_encryption_alg must be.*Change Ping's agent/));
    expect(unenforced).toEqual(matching(/own page: remote_consent_agent\.request\.encryption_alg must be/));
  });
});

describe('what Ping enforces and Consentry cannot', () => {
  const SCRIPT = { validateScopePluginType: 'SCRIPTED', validateScopeScript: 'id' };

  it.each([
    [SCRIPT, {}, /^realm: validateScopeScript/],
    [
      { evaluateScopePluginType: 'JAVA', evaluateScopeClass: 'com.bank.Scopes' },
      {},
      /evaluateScopeClass is a custom/,
    ],
    [{ scopeImplementationClass: 'com.bank.Scopes' }, {}, /scopeImplementationClass/],
    [{ accessTokenModificationScript: 'id' }, {}, /accessTokenModificationScript/],
    [{ usePolicyEngineForScope: true }, {}, /usePolicyEngineForScope/],
    [{ oidcMayActScript: 'id' }, {}, /oidcMayActScript/],
    [{ defaultScopes: ['read', 'admin'] }, {}, /^realm: A request without a scope .*\(1 of 1 clients\)/],
    [{ minMaxAge: 60 }, {}, /minMaxAge/],
    [{ tlsCertificateRevocationCheckingEnabled: true }, {}, /no revocation/],
    [{ enableRichAuthorizationRequests: true }, {}, /authorization_details_types/],
    [{ supportedRequestParameterEncryptionEnc: ['A256GCM'] }, {}, /EncryptionEnc lacks A128GCM/],
    [{ supportedRequestParameterSigningAlgorithms: ['PS256'] }, {}, /"a": .*SigningAlgorithms lacks HS256/],
    [{ loaMapping: { 'two words': 'Otp' } }, {}, /Left out: acr_journeys\["two words"]/],
    [{ loaMapping: { 'two &{words}': 'Otp' } }, {}, /Left out: acr_journeys\["two \$\{…}"]/],
    [{ passwordGrantAuthService: 'Strict' }, { grantTypes: ['password'] }, /passwordGrantAuthService/],
    [{ requireSomethingNew: true, otherNewThing: false }, {}, /"requireSomethingNew" is set/],
    [{}, { ...SCRIPT, providerOverridesEnabled: true }, /^client "a": validateScopeScript/],
    [{}, { treeName: 'Strong' }, /treeName/],
    [{}, { requestParameterEncryptedAlg: 'RSA-OAEP' }, /requestParameterEncryptedAlg/],
    [{}, { redirectionUris: ['http://127.0.0.1/back'] }, /any port/],
    [{}, { ...AT_URL, jwksCacheTimeout: 0 }, /jwksCacheTimeout/],
    [
      {},
      { tokenEndpointAuthMethod: 'client_secret_jwt', tokenEndpointAuthSigningAlgorithm: 'RS256' },
      /Any HMAC/,
    ],
    [{}, { clientType: 'Public', tokenEndpointAuthMethod: 'private_key_jwt' }, /does not authenticate/],
    [{}, { agentgroup: 'missing' }, /group is not in the export/],
  ])('is reported for %j and %j', (ofProvider, ofClient, line) => {
    expect(importClient(ofClient, ofProvider).unenforced).toEqual(matching(line));
  });

  it("is not reported for Ping's own classes, or for a script that is not in use", () => {
    const stock = {
      ...SCRIPT,
      validateScopePluginType: 'JAVA',
      validateScopeClass: 'org.forgerock.openam.oauth2.OpenAMScopeValidator',
    };
    expect(importClient({ ...SCRIPT, treeName: '[Empty]' }, stock).unenforced).toEqual([]);
  });

  it.each([{ scopes: ['admin|Run the bank'] }, { defaultScopes: ['read'] }])(
    "is not reported for the provider's default scopes and a client with %j",
    (ofClient) => {
      expect(importClient(ofClient, { defaultScopes: ['admin'] }).unenforced).toEqual([]);
    },
  );

  it('comes first, then the clients left out, then the variables', () => {
    const { report } = importAll([
      client('a', { treeName: 'T' }),
      client('b', { treeName: 'T' }),
      client('c', { status: 'Inactive' }),
    ]);
    expect(report).toMatch(
      /^Ping enforces.*no OAuth2 provider.*\(client "a", client "b"\)\n\nClients left out.*\n\nVariables to set.*2 of 3 clients\.$/s,
    );
  });
});
