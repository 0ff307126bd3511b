import { describe, expect, it } from 'vitest';
import { readConfiguration } from '../../../src/cli/configuration.js';
import { tempFile, tempFolder } from '../../support/files.js';
import { keyPair } from '../../support/keys.js';

const faultsOf = (env, envFile = undefined) =>
  readConfiguration(env, envFile).then(
    () => [],
    (error) => error.faults ?? Promise.reject(error),
  );
const inFile = (content) => ({ CONFIG_FILE: tempFile('realms.yaml', content) });
const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();
const AS_SAVED = [
  ['plainly', (text) => text],
  ['with a byte-order mark', (text) => `\uFEFF${text}`],
  ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['with CR', (text) => text.replaceAll('\n', '\r')],
  ['with spaces at the ends of lines', (text) => text.replaceAll('\n', ' \t\n')],
  ['as UTF-16LE', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['as UTF-16BE', (text) => utf16be(`\uFEFF${text}`)],
  ['as UTF-16LE without a mark', (text) => Buffer.from(text, 'utf16le')],
  ['as UTF-16BE without a mark', utf16be],
];

describe('settings', () => {
  it('have defaults', async () => {
    expect(await readConfiguration({ PORT: '' })).toMatchObject({
      settings: {
        HOST: '127.0.0.1',
        PORT: 8080,
        DATA_DIR: '.data',
        KEY_PROVIDER: 'database',
        ADMIN_TOKENS: [],
      },
      realms: null,
    });
  });

  it('define the realm default with two variables', async () => {
    const { realms } = await readConfiguration({
      AS_ISSUER: ' "https://as.example.com:443/am"\r',
      AS_JWKS_URI: 'https://as.example.com/k',
    });
    expect(realms).toMatchObject([
      {
        id: 'default',
        issuer: 'https://as.example.com:443/am',
        consent: { name: 'rcs', jwks_uri: 'https://as.example.com/k' },
      },
    ]);
  });

  it('report every fault at once, by name, in the files too, and quote no value', async () => {
    const faults = await faultsOf({
      PORT: '80a',
      PUBLIC_URL: 'consent.example.com',
      DATABASE_URL: 'mysql://user:hunter2@host',
      MIGRATE_ON_START: 'maybe',
      KEY_PROVIDER: 'file',
      ADMIN_TOKENS: `${'a'.repeat(32)},hunter2`,
      AS_ISSUER: 'https://as.example.com',
      ...inFile('realms: [{id: a}]'),
    });
    expect(faults).toEqual(
      matching(
        /^PORT /,
        /^PUBLIC_URL /,
        /^DATABASE_URL /,
        /^MIGRATE_ON_START /,
        /^ADMIN_TOKENS /,
        /^KEY_ENCRYPTION_SECRET is required/,
        /^KEYS_FILE is required/,
        /^AS_JWKS_URI is required/,
        /realms\.yaml: realms\[0].issuer is required/,
      ),
    );
    expect(faults.join()).not.toContain('hunter2');
  });
});

describe('a .env file', () => {
  const TEXT = [
    'PORT = 9000 # a comment',
    '',
    '# HOST=ignored',
    `  export DATA_DIR="C:\\new données #1"`,
    "AS_AGENT_ID='my agent' # quoted",
    'AS_ISSUER=https://as.example.com',
    'AS_JWKS_URI=https://as.example.com/keys?a=b#c',
    'MIGRATE_ON_START=TRUE',
    '',
  ].join('\n');

  it.each(AS_SAVED)('is read when saved %s', async (_, save) => {
    expect((await readConfiguration({}, tempFile('.env', save(TEXT)))).settings).toMatchObject({
      HOST: '127.0.0.1',
      PORT: 9000,
      DATA_DIR: 'C:\\new données #1',
      AS_AGENT_ID: 'my agent',
      AS_JWKS_URI: 'https://as.example.com/keys?a=b#c',
      MIGRATE_ON_START: true,
    });
  });

  it('gives way to the environment', async () => {
    expect((await readConfiguration({ PORT: '1' }, tempFile('.env', TEXT))).settings.PORT).toBe(1);
    expect((await readConfiguration({ PORT: '' }, tempFile('.env', TEXT))).settings.PORT).toBe(9000);
  });

  it('has each line that cannot be read reported', async () => {
    const faults = await faultsOf({}, tempFile('.env', 'PORT: 1\nA="open\nB=“curled”\nHOST=a b\n'));
    expect(faults).toEqual(
      matching(
        /line 1: expected NAME=value/,
        /line 2: .* A .*quotes/,
        /line 3: .* B .*straight quotes/,
        /^HOST /,
      ),
    );
  });
});

describe('a config file', () => {
  const realm = { id: 'alpha', issuer: 'https://as.example.com', supported_scopes: ['read|fr|Écrire'] };
  const YAML = `realms:\n  - id: alpha\n    issuer: 'https://as.example.com'\n    supported_scopes:\n      - read|fr|Écrire\n`;

  it.each(AS_SAVED)('is read as YAML or JSON when saved %s', async (_, save) => {
    for (const text of [YAML, JSON.stringify({ realms: [realm] }, null, '\t')]) {
      expect((await readConfiguration(inFile(save(text)))).realms).toMatchObject([realm]);
    }
  });

  it('is read when a web page has turned its spaces into no-break spaces', async () => {
    expect((await readConfiguration(inFile(YAML.replaceAll(' ', '\u00A0')))).realms).toMatchObject([realm]);
  });

  it('reads variables as values, never as YAML', async () => {
    const text = `# \${UNSET}\nrealms: [{id: a, issuer: "\${BASE}/am", clock_skew_seconds: \${SKEW},
      consent: {shared_secret: \${SECRET}, name: \${DIGITS}, require_encrypted_request: \${FLAG}, theme: {name: $\${KEPT}}}}]`;
    const env = {
      BASE: 'https://as.example.com',
      SKEW: '5',
      SECRET: 'a: b, #c"} $&',
      DIGITS: '"007"\r',
      FLAG: 'true',
    };
    expect((await readConfiguration({ ...inFile(text), ...env })).realms).toMatchObject([
      {
        issuer: 'https://as.example.com/am',
        clock_skew_seconds: 5,
        consent: {
          shared_secret: env.SECRET,
          name: '007',
          require_encrypted_request: true,
          theme: { name: '${KEPT}' },
        },
      },
    ]);
  });

  it.each([
    ['a legacy code page', Buffer.from(YAML, 'latin1'), /line 5: not UTF-8 or UTF-16/],
    ['a tab for indentation', 'realms:\n\t- id: a\n', /line 2: Tabs/],
    ['a repeated key', `${YAML}    id: beta\n`, /line 6: .*unique/],
    ['an unset variable', `${YAML}    default_journey: \${NOPE}\n`, /line 6: the variable NOPE is not set/],
    ['a repeated key in JSON', '{"realms": [],\n"realms": []}', /line 2: .*unique/],
    ['an unset variable in JSON', '{"realms":\n["${NOPE}"]}', /line 2: the variable NOPE is not set/],
    ['JSON that is too deep', '['.repeat(40) + ']'.repeat(40), /nested deeper/],
    ['curled quotes', `${YAML}    default_journey: “Login”\n`, /line 6: curled quotes/],
    [
      'a secret that looks like a tag',
      `${YAML}    consent: {shared_secret: !hunter2 }\n`,
      /line 6: .* must be in quotes/,
    ],
    [
      'a secret that looks like an alias',
      `${YAML}    consent: {shared_secret: *hunter2 }\n`,
      /line 6: .* must be in quotes/,
    ],
    [
      'a colour without quotes',
      `${YAML}    consent:\n      theme:\n        colors:\n          accent: #0b5cad\n`,
      /line 9: .* must be in quotes/,
    ],
    ['a second document', `${YAML}---\n${YAML}`, /line 6: a second document/],
    ['an alias of itself', 'realms: &a [*a]', /nested deeper/],
    ['a code fence', '```json\n{\n"realms": []}\n```', /line 1: a Markdown code fence/],
    ['a // comment', '// realms\n{\n"realms": []}', /line 1: a comment must start with #/],
    ['nothing', '', /realms is required/],
    ['a list at the top', '- id: a', /the document must be an object/],
  ])('with %s is refused, with the place and the cause', async (_, content, expected) => {
    const faults = await faultsOf(inFile(content));
    expect(faults[0]).toMatch(expected);
    expect(faults.join()).not.toContain('hunter2');
  });

  it('that is missing or a folder is refused', async () => {
    expect(await faultsOf({ CONFIG_FILE: 'nowhere.yaml' })).toEqual(['nowhere.yaml: no such file']);
    expect(await faultsOf({ CONFIG_FILE: tempFolder() })).toEqual(matching(/is a folder/));
  });

  const rsa = keyPair();
  const ofType = (type) => ({ authorization_details_types: { pay: type } });

  it.each([
    [{ consent: { respnse: {} } }, 'consent.respnse is not a known key'],
    [{ id: 'a/b' }, 'id must be'],
    [{ issuer: 'https://as.example.com?x' }, 'issuer must be'],
    [{ path: '/customers/' }, 'path must be'],
    [{ supported_scopes: ['ok', 'two words|text'] }, 'supported_scopes[1] must be name'],
    [{ supported_scopes: ['read|Read this|or that'] }, 'supported_scopes[0] must be name'],
    [{ clients: [{ client_id: 7 }] }, 'clients[0].client_id must be text: put it in quotes'],
    [
      { clients: [{ client_id: 'a' }, { client_id: 'a' }] },
      'clients[1].client_id repeats clients[0].client_id',
    ],
    [{ consent: { request_encryption_alg: 'RSA1_5' } }, 'consent.request_encryption_alg must be one of'],
    [{ consent: { response: { signing_alg: 'none' } } }, 'consent.response.signing_alg must be one of'],
    [
      { consent: { response: { signing_alg: 'HS256' }, shared_secret: 'short' } },
      'consent.shared_secret of at least 32 octets is required for HS256',
    ],
    [{ consent: { push_authentication: 'basic' } }, 'consent.shared_secret is required'],
    [{ consent: { jwks: { keys: [rsa.privateJwk] } } }, 'consent.jwks.keys[0] is a private or secret key'],
    [
      { consent: { jwks: { keys: [rsa.jwk] }, jwks_uri: 'https://a.example' } },
      'consent.jwks cannot be set together with jwks_uri',
    ],
    [
      { consent: { approval_origins: ['https://a.example/path'] } },
      'consent.approval_origins[0] must be an origin',
    ],
    [
      { consent: { theme: { logo: 'https://a.example/logo.png' } } },
      'consent.theme.logo must be a base64 data: URI',
    ],
    [{ consent: { theme: { colors: { accent: 'red;}' } } } }, 'consent.theme.colors.accent must be a colour'],
    [{ consent: { theme: { terms_url: 'javascript:alert(1)' } } }, 'consent.theme.terms_url must be an http'],
    [
      { consent: { theme: { texts: { english: {} } } } },
      'consent.theme.texts.english is a key that must be a locale',
    ],
    [
      { consent: { theme: { texts: { en: { alow: 'Yes' } } } } },
      'consent.theme.texts.en.alow is not a known text',
    ],
    [
      { consent: { theme: { texts: { en: { allow: '{user}' } } } } },
      'consent.theme.texts.en.allow cannot use the placeholder {user}',
    ],
    [
      ofType({ schema: { requird: ['a'] } }),
      'authorization_details_types.pay.schema is not a usable JSON Schema',
    ],
    [
      ofType({ summary: 'Pay {amout}', fields: [{ path: 'amount' }] }),
      'authorization_details_types.pay.summary uses {amout}',
    ],
    [
      ofType({ schema: { $async: true } }),
      'authorization_details_types.pay.schema is not a usable JSON Schema',
    ],
    [
      ofType({ fields: [{ path: 'a', currency: 'EUR' }] }),
      'authorization_details_types.pay.fields[0].format must be amount',
    ],
  ])('with %j is refused', async (members, expected) => {
    expect(await faultsOf(inFile(JSON.stringify({ realms: [{ ...realm, ...members }] })))).toEqual([
      expect.stringContaining(`: realms[0].${expected}`),
    ]);
  });

  it('may not define a realm twice', async () => {
    expect(await faultsOf(inFile(JSON.stringify({ realms: [realm, realm] })))).toEqual(
      matching(/realms\[1].id repeats/),
    );
    const shortcut = { AS_ISSUER: realm.issuer, AS_JWKS_URI: realm.issuer };
    expect(await faultsOf({ ...shortcut, ...inFile(YAML.replace('alpha', 'default')) })).toEqual(
      matching(/also defined by AS_ISSUER/),
    );
    expect((await readConfiguration({ ...shortcut, ...inFile(YAML) })).realms.map(({ id }) => id)).toEqual([
      'alpha',
      'default',
    ]);
  });

  it.each([
    ['a public key', [{ ...rsa.jwk, use: 'sig' }], /keys\[0] is not a valid private/],
    ['a key without a use', [rsa.privateJwk], /keys\[0] needs a "use"/],
    ['one kid twice', ['sig', 'enc'].map((use) => ({ ...rsa.privateJwk, use })), /keys\[1].kid repeats/],
    [
      'no key for an algorithm',
      [{ ...rsa.privateJwk, use: 'sig' }],
      /realm alpha needs a key with "use": "enc" that fits RSA-OAEP-256/,
    ],
  ])('is not served from a KEYS_FILE with %s', async (_, keys, expected) => {
    const KEYS_FILE = tempFile('keys.json', JSON.stringify({ keys }));
    expect(await faultsOf({ ...inFile(YAML), KEY_PROVIDER: 'file', KEYS_FILE })).toEqual(matching(expected));
  });
});

it.each([
  'realms: ${UNSET}',
  'realms: [{id: a, issuer: ${UNSET}}]',
  'realms: [{id: a, issuer: "${UNSET}/am/${UNSET}"}]',
  'realms: [{id: ${UNSET}, issuer: "https://as.example"}]',
  'realms: [{id: a, issuer: "https://as.example", clock_skew_seconds: ${UNSET}}]',
  'realms: [{id: a, issuer: "https://as.example", default_scopes: [${UNSET}]}]',
  'realms: [{id: a, issuer: "https://as.example", consent: {shared_secret: ${UNSET}}}]',
  'realms: [{id: a, issuer: "https://as.example", ${UNSET}: 1}]',
  '{"realms": [{"id": "a", "issuer": "${UNSET}"}]}',
])('reports an unset variable once, in %s', async (text) => {
  expect(await faultsOf(inFile(text))).toEqual(matching(/line 1: the variable UNSET is not set$/));
});

it('reports other faults beside an unset variable', async () => {
  expect(await faultsOf(inFile('realms: [{id: a, issuer: ${UNSET}, clock_skew_seconds: soon}]'))).toEqual(
    matching(/UNSET is not set/, /clock_skew_seconds must/),
  );
});
