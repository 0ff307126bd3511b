import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { convert } from '../../src/ping-import/convert.js';
import { keyPair } from '../support/keys.js';
import { certify } from '../support/pki.js';
import {
  agent,
  byId,
  client,
  folderOf,
  importAll,
  importFiles,
  ISSUER,
  matching,
  provider,
  secretOf,
  sectionOf,
} from './exports.js';

describe('placeholders', () => {
  it('become variables, in each form and wherever they stand in a URL', () => {
    const redirectionUris = [
      '&{esv.app-url}/a',
      'https://&{host|app.example}:${PORT}/b',
      '{UI_URL}/c',
      'https://{{ .Host }}/d',
      'https://@SERVER_HOST@/e',
    ];
    const values = {
      ESV_APP_URL: 'https://a.example',
      PING_PORT: '8443',
      UI_URL: 'https://c.example',
      SERVER_HOST: 'e.example',
    };
    const { clients, report, variables } = importAll(
      [client('a', { clientType: 'Public', redirectionUris })],
      { values },
    );
    expect(variables).toEqual([
      'ESV_APP_URL',
      expect.stringMatching(/^PING_HOST_/),
      'PING_PORT',
      'UI_URL',
      expect.stringMatching(/^PING_HOST_/),
      'SERVER_HOST',
    ]);
    expect(clients.a.redirect_uris).toEqual(
      matching('^https://a.example/a$', ':8443/b$', '^https://c.example/c$', '/d$', '^https://e.example/e$'),
    );
    expect(report).toContain("Ping's default is app.example");
  });

  it.each([
    ['${app_path}', 'APP_PATH'],
    ['${appPath}', 'APPPATH'],
    ['${app.base-path}', 'APP_BASE_PATH'],
    ['${BASE64:APP_PATH}', 'APP_PATH'],
    ['${env:APP_PATH}', 'APP_PATH'],
    ['${APP_PATH:-/shop}', 'APP_PATH'],
    ['${APP_PATH:?is not set}', 'APP_PATH'],
    ['{{ app_path }}', 'APP_PATH'],
    ['${{ vars.APP_PATH }}', 'VARS_APP_PATH'],
  ])('become a variable in a URL and in a secret, written as %s', (written, name) => {
    const redirectionUris = [`https://a.example${written}/back`, `https://a.example:8443${written}`];
    const { clients, variables } = importAll([client('a', { redirectionUris, userpassword: written })], {
      values: { [name]: '/mine' },
    });
    expect(variables).toEqual([name]);
    expect(clients.a).toMatchObject({
      redirect_uris: ['https://a.example/mine/back', 'https://a.example:8443/mine'],
      client_secret: '/mine',
    });
  });

  it("give a shell's default where the import has to decide, and never show that of a secret", () => {
    const { clients, leftOut, config, report } = importAll([
      client('a', { clientType: '${type:-Public}' }),
      client('b', { clientType: '${type:?Public}' }),
      client('c', { status: '${BASE64:Active}' }),
      client('d', { userpassword: '${pw:-hunter2}' }),
    ]);
    expect(clients.a.token_endpoint_auth_method).toBe('none');
    expect(leftOut).toEqual(matching(/"b": clientType is a placeholder/, /"c": status is a placeholder/));
    expect(config + report).not.toContain('hunter2');
  });

  it('become variables for numbers, flags, keys and one entry of a list', () => {
    const { pem } = certify();
    const { started, changed } = importAll(
      [
        provider({
          parRequestUriLifetime: { $int: '&{par}' },
          codeVerifierEnforced: '&{pkce}',
          claimsParameterSupported: { $bool: '&{claims|false}' },
        }),
        client('a', {
          scopes: { $list: '&{scopes}' },
          claims: { $list: 'email,name' },
          tokenEndpointAuthMethod: 'private_key_jwt',
          publicKeyLocation: 'x509',
          clientJwtPublicKey: '&{key}',
        }),
      ],
      { values: { PAR: '30', PKCE: 'true', CLAIMS: 'true', SCOPES: 'read', KEY: pem } },
    );
    expect(started).toMatchObject({
      par: { lifetime_seconds: 30 },
      require_pkce: true,
      claims_parameter_supported: true,
      clients: [{ scopes: ['read'], claims: ['email', 'name'], public_key: pem }],
    });
    expect(changed).toContainEqual(expect.stringMatching(/scopes is one placeholder for a whole list/));
  });

  it('get a variable for each type of setting that they stand in', () => {
    const entities = [provider({ parRequestUriLifetime: '&{x|30}', codeVerifierEnforced: '&{x|30}' })];
    const { report } = convert([folderOf({ 'a.json': entities })], { issuer: ISSUER });
    const lines = sectionOf(report, 'Variables');
    expect(lines).toEqual(
      matching(/^X_\w+: require_pkce \(true or false\)$/, /^X_\w+: par.* \(seconds; Ping's default is 30\)$/),
    );
    const [flag, seconds] = lines.map((line) => line.split(':')[0]);
    expect(importAll(entities, { values: { [flag]: 'true', [seconds]: '30' } }).started).toMatchObject({
      require_pkce: true,
      par: { lifetime_seconds: 30 },
    });
  });

  it('stay apart when they differ only after a nested one', () => {
    const scopes = ['&{esv.&{env|prod}.a}', '&{esv.&{env|prod}.b|read}', 'write&{suffix|}'];
    const { report } = importAll([client('a', { clientType: 'Public', scopes })]);
    expect(sectionOf(report, 'Variables')).toEqual(
      matching(/^ESV_ENV_A: scopes of "a"$/, /^ESV_ENV_B: .*default is read/, /^SUFFIX: .*default is empty/),
    );
  });

  it('never give two clients one id', () => {
    const { clients, leftOut } = importAll([client('&{id}'), client('&{id|a}')], { values: { ID: 'a' } });
    expect([Object.keys(clients), leftOut]).toEqual([['a'], matching(/the same placeholder as another/)]);
  });

  it("become a variable in a key's id", () => {
    const jwkSet = JSON.stringify({ keys: [keyPair('P-256', { kid: '&{kid}' }).jwk] });
    const { clients } = importAll([client('a', { publicKeyLocation: 'jwks', jwkSet })], {
      values: { KID: 'one' },
    });
    expect(clients.a.jwks.keys[0].kid).toBe('one');
  });

  it.each([{ $object: '&{all}' }, '&{all}'])('are not read as an empty section: %j', (section) => {
    const { leftOut, unenforced } = importAll([
      { ...provider(), advancedOIDCConfig: section },
      { ...client('a'), coreOAuth2ClientConfig: section },
    ]);
    expect(leftOut).toEqual(matching(/^"a": the section "coreOAuth2ClientConfig" has a form/));
    expect(unenforced).toEqual(matching(/^realm: the section "advancedOIDCConfig" .* read as unset/));
  });

  it('are never guessed where the import has to decide', () => {
    const { clients, leftOut, unenforced } = importAll([
      provider({ clientsCanSkipConsent: { $bool: '&{skip}' }, loaMapping: { $object: '&{acr}' } }),
      client('unknown', { status: '&{status}' }),
      client('usual', { grantTypes: { $list: '&{grants|password,refresh_token}' }, isConsentImplied: true }),
    ]);
    expect(leftOut).toEqual(matching(/"unknown": status is a placeholder/));
    expect([clients.usual.grant_types, clients.usual.implied_consent]).toEqual([
      ['password', 'refresh_token'],
      undefined,
    ]);
    expect(unenforced).toEqual(
      matching(/clientsCanSkipConsent is a placeholder/, /loaMapping/, /grantTypes .* its default was used/),
    );
  });

  it("cannot name the service's own variables, or a secret's file", () => {
    const name = ['&{key.encryption.secret} &{pgpassword} &{x.file} &{1}'];
    expect(importAll([client('a', { clientType: 'Public', name })]).variables).toEqual([
      'PING_KEY_ENCRYPTION_SECRET',
      'PING_PGPASSWORD',
      'X_FILE_VALUE',
      'PING_1',
    ]);
  });
});

describe.each([false, true])("Ping's text, with json %s", (json) => {
  it('stays text', () => {
    const name = 'Pay ${AMOUNT} $${x} {NAME} \\&{y} $&{price}';
    const uri = 'https://app.example/?goto=${goto}';
    const { clients, variables } = importAll(
      [client('a', { clientType: 'Public', name: [name], redirectionUris: [uri] })],
      { json, values: { PRICE: '5' } },
    );
    expect(clients.a).toMatchObject({
      client_name: 'Pay ${AMOUNT} $${x} {NAME} &{y} $5',
      redirect_uris: [uri],
    });
    expect(variables).toEqual(['PRICE']);
  });

  it('comes back as it was, whatever characters it has', () => {
    const pieces = [
      '$',
      '${a}',
      '\\',
      '"',
      "'",
      '#',
      ': ',
      '\n',
      '\u00A0',
      '\uFFFD',
      '\uFEFF',
      '\u2028',
      '\u0085',
      '\x1b',
      '“',
      '<<',
      'true',
      '007',
      '😀',
      '\u{E0041}',
      '<',
      'a',
    ];
    const texts = fc
      .sample(fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 }), { numRuns: 200, seed: 1 })
      .map((parts) => parts.join('').trim() || 'x');
    const { clients } = importAll(
      texts.map((text, index) => client(`c${index}`, { clientType: 'Public', name: [text] })),
      { json },
    );
    expect(texts.map((_, index) => clients[`c${index}`].client_name)).toEqual(texts);
  });

  it("cannot hold the reader's mark of a variable", () => {
    const { clients, changed } = importAll(
      [client('a', { name: ['\uE000HOME\uE001'], descriptions: ['a\0b'] })],
      { json },
    );
    expect([clients.a.client_name, clients.a.client_description]).toEqual([undefined, undefined]);
    expect(changed).toContainEqual(expect.stringMatching(/client_name has a character that/));
  });
});

it("takes fr-config-manager's variables in wording too, unless they are escaped", () => {
  const files = {
    'realms/alpha/realm-config/agents/OAuth2Client/a.json': client('a', { name: ['${BRAND} \\${BRAND}'] }),
  };
  expect(importFiles(files, { values: { BRAND: 'Bank' } }).clients.a.client_name).toBe('Bank ${BRAND}');
});

it("takes fr-config-manager's other names in wording, and keeps an escaped one in a URL", () => {
  const files = {
    'realms/alpha/realm-config/agents/OAuth2Client/a.json': client('a', {
      name: ['${brand} ${BASE64:brand} \\${BASE64:brand}'],
      redirectionUris: ['https://a.example/\\${app.path}'],
    }),
  };
  expect(importFiles(files, { values: { BRAND: 'Bank' } }).clients.a).toMatchObject({
    client_name: 'Bank Bank ${BASE64:brand}',
    redirect_uris: ['https://a.example/${app.path}'],
  });
});

describe('secrets', () => {
  it('get a variable each, though ids differ only in punctuation or case', () => {
    const ids = ['a-b', 'a.b', 'A_B', '店', '舗'];
    const secretsOf = (some) => importAll(some.map((id) => client(id))).clients;
    const clients = secretsOf([...ids, 'c']);
    expect(new Set(Object.values(clients).map(({ client_secret }) => client_secret)).size).toBe(6);
    expect(clients['店'].client_secret).toBe(secretOf('CLIENT_U5E97_SECRET'));
    expect(clients.c.client_secret).toBe(secretOf('CLIENT_C_SECRET'));
    expect(secretsOf(['a.b', 'A_B'])['a.b']).toEqual(clients['a.b']);
  });

  it('cannot be claimed by a placeholder of the same name', () => {
    const rivals = [client('a-b'), client('a.b')];
    const [name] = importAll(rivals).variables;
    const { clients } = importAll([...rivals, client('thief', { name: [`&{${name}}`] })]);
    expect(Object.values(clients).map(({ client_secret }) => client_secret)).not.toContain(
      clients.thief.client_name,
    );
  });

  it("keep a placeholder's name, and say when they must be long", () => {
    const { report } = importAll([
      client('a', { userpassword: '&{esv.a}', tokenEndpointAuthMethod: 'client_secret_jwt' }),
    ]);
    expect(report).toContain('ESV_A: client_secret of "a" (secret; 32 octets or more)');
  });

  it.each([
    ['?api_key=&{k|hunter2}', '?api_key=${K}'],
    ['?token=hunter2&{k}&v=1', '?token=${CLIENT_A_JWKSURI_TOKEN}&v=1'],
    ['?sig=hunter2&code=hunter2', '?sig=${CLIENT_A_JWKSURI_SIG}&code=${CLIENT_A_JWKSURI_CODE}'],
    ['?pwd=hunter2&zipcode=1', '?pwd=${CLIENT_A_JWKSURI_PWD}&zipcode=1'],
    ['?subscription-key=hunter2', '?subscription-key=${CLIENT_A_JWKSURI_SUBSCRIPTION_KEY}'],
    ['&{esv.path.token|hunter2}', '${ESV_PATH_TOKEN}'],
  ])('do not travel in a URL that ends in %s', (end, written) => {
    const { config, report } = importAll([client('a', { jwksUri: `https://a.example/${end}` })]);
    expect(config).toContain(`jwks_uri: "https://a.example/${written}"`);
    expect(report).not.toContain('hunter2');
  });

  it('are neither written nor printed, by any route', () => {
    const pair = keyPair('P-256');
    const certificate = certify();
    const signing = { tokenEndpointAuthMethod: 'private_key_jwt' };
    const jwkSet = JSON.stringify({
      keys: [
        { ...pair.privateJwk, note: 'hunter2' },
        { kty: 'oct', k: 'hunter2' },
      ],
      pin: 'hunter2',
    });
    const application = byId(
      client('plain', { userpassword: 'hunter2', 'userpassword-encrypted': 'hunter2', newThing: 'hunter2' }),
      client('braces', { userpassword: '{HUNTER2}' }),
      client('default', { userpassword: '&{pw|hunter2}', descriptions: ['&{pw|hunter2}'] }),
      client('partial', { userpassword: 'hunter2&{pw}' }),
      client('jwk', { ...signing, publicKeyLocation: 'jwks', jwkSet }),
      client('cut', { ...signing, publicKeyLocation: 'jwks', jwkSet: jwkSet.slice(0, -3) }),
      client('pem', { ...signing, publicKeyLocation: 'x509', clientJwtPublicKey: certificate.privatePem }),
      client('bare', {
        ...signing,
        publicKeyLocation: 'x509',
        clientJwtPublicKey: certificate.privatePem.replace(/-----.*/g, ''),
      }),
      client('both', {
        ...signing,
        publicKeyLocation: 'x509',
        clientJwtPublicKey: certificate.privatePem + certificate.pem,
      }),
      client('urls', {
        jwksUri: 'https://u:hunter2@a.example',
        redirectionUris: ['https://u:hunter2@&{host}/', '&{url|https://u:hunter2@a.example}'],
      }),
      client('query', { ...signing, jwksUri: 'https://a.example/keys?v=1&api_key=hunter2' }),
    );
    const tenant = {
      global: { variable: { 'esv-pw': { value: 'hunter2' } } },
      realm: {
        root: {
          application,
          agent: byId(agent('rcs', { userpassword: 'hunter2', remoteConsentResponseSigningAlg: 'HS256' })),
          service: byId(provider({ hashSalt: 'hunter2' })),
        },
      },
    };
    const { config, report, clients, leftOut } = importFiles(
      { 'a.json': tenant },
      { values: { URL: 'app:/back' } },
    );
    expect(config + report).not.toMatch(/hunter2|PRIVATE KEY/);
    for (const secret of ['HUNTER2', pair.privateJwk.d, certificate.privatePem.split('\n')[1]])
      expect(config + report).not.toContain(secret);
    expect(clients.jwk.jwks).toEqual({ keys: [pair.jwk] });
    expect(clients.both.public_key).toBe(certificate.pem.trim());
    expect(clients.query.jwks_uri).toBe(
      `https://a.example/keys?v=1&api_key=${secretOf('CLIENT_QUERY_JWKSURI_API_KEY')}`,
    );
    expect(leftOut).toEqual(matching(/^"bare"/, /^"cut"/, /^"pem".*holds a private or secret key/));
  });
});

it('lets no name in an export forge a line of the report, or steer the terminal', () => {
  const id = 'a\n  - forged\x1b[2J\u009b\u202e';
  const { report, leftOut, passedOver } = importFiles({ 'a.json': client(id), [id]: 'text' });
  expect([leftOut.length, passedOver.length]).toEqual([1, 1]);
  expect(report.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\p{Cf}]/u);
});
