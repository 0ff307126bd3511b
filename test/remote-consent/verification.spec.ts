import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { clock } from '../support/clock.js';
import { consentAt, scopes, Visitor } from '../support/consent.js';
import { base64url, keyPair, unsigned } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, startService } from '../support/service.js';

const ping = await startPing();
const service = await startService([
  ping.realm('alpha'),
  ping.realm('sealed', { require_encrypted_request: true }),
  { id: 'keyless', issuer: ping.issuer },
]);
const alpha = consentAt(service, ping, 'alpha');
const stranger = keyPair('RSA', { kid: ping.signing.RSA.kid });

const withClaims = (overrides) => () =>
  alpha.request(typeof overrides === 'function' ? overrides() : overrides);
const approvalAt = (uri) => withClaims({ consentApprovalRedirectUri: uri });
const withHeader = (jwt, header) => jwt.replace(/^[^.]+/, base64url(header));
const numbered = (count) => Array.from({ length: count }, (_, index) => `n${index}`);
const nested = (depth) => (depth === 0 ? 1 : { a: nested(depth - 1) });

async function compressed(bytes) {
  const claims = ping.claims({ padding: '' });
  const overhead = (await ping.sign(claims)).length - base64url(claims).length;
  claims.padding = 'x'.repeat(Math.floor(((bytes - overhead) * 3) / 4) - JSON.stringify(claims).length);
  return ping.encrypt(await ping.sign(claims), await alpha.jwks(), { zip: 'DEF' });
}

const REFUSED = [
  ['forged with another key', () => ping.sign(ping.claims(), { key: stranger }), 'signature'],
  [
    'forged with its key in the header',
    () => ping.sign(ping.claims(), { key: stranger, jwk: stranger.jwk }),
    'signature',
  ],
  [
    'altered after signing',
    async () => (await ping.sign(ping.claims())).replace(/\..*\./, `.${base64url(ping.claims())}.`),
    'signature',
  ],
  [
    'signed with an unknown kid',
    () => ping.sign(ping.claims(), { key: stranger, kid: 'other' }),
    'key',
    /"other"/,
  ],
  [
    "signed with the server's encryption key",
    () => ping.sign(ping.claims(), { key: ping.encryption[0] }),
    'key',
  ],
  [
    'signed by HMAC with the public key',
    () =>
      ping.sign(ping.claims(), {
        alg: 'HS256',
        secret: ping.signing.RSA.publicKey.export({ type: 'spki', format: 'pem' }),
      }),
    'key',
    /shared secret/,
  ],
  ['unsigned', () => unsigned(ping.claims()), 'algorithm', /"none".*Signing Algorithm/],
  [
    'unsigned inside encryption',
    async () => ping.encrypt(unsigned(ping.claims()), await alpha.jwks()),
    'algorithm',
  ],
  [
    'encrypted but not signed',
    async () => ping.encrypt(JSON.stringify(ping.claims()), await alpha.jwks()),
    'malformed',
  ],
  [
    'encrypted with RSA1_5',
    async () => withHeader(await alpha.request(), { alg: 'RSA1_5', enc: 'A128GCM' }),
    'algorithm',
    /RSA1_5.*Encryption Algorithm/,
  ],
  [
    'encrypted with a password',
    async () => withHeader(await alpha.request(), { alg: 'PBES2-HS256+A128KW', enc: 'A128GCM' }),
    'algorithm',
  ],
  ['encrypted for another realm', () => consentAt(service, ping, 'sealed').request(), 'decryption'],
  [
    'encrypted with a secret that the realm lacks',
    async () => ping.encrypt(await ping.sign(ping.claims()), {}, { alg: 'dir' }),
    'decryption',
    /shared secret/,
  ],
  ['cut short', async () => (await alpha.request()).slice(0, 600), 'malformed'],
  ['not a JWT', () => 'hello', 'malformed'],
  ['a list of claims', () => ping.sign([ping.claims()]), 'malformed', /not a JSON object/],
  [
    'marked with a critical extension',
    () => ping.sign(ping.claims(), { crit: ['b64'], b64: true }),
    'malformed',
    /crit/,
  ],
  ['nested too deep', withClaims({ claims: nested(32) }), 'malformed', /limit of 32/],
  ['over the limit when inflated', () => compressed(32_772), 'too_large', /32768/],
  ['a compression bomb', () => compressed(8_000_000), 'too_large'],
  ['over the limit of scopes', withClaims({ scopes: scopes(...numbered(501)) }), 'limit', /500/],
  [
    'over the limit of claims',
    withClaims({ claims: { userinfo: scopes(...numbered(501)) } }),
    'limit',
    /500/,
  ],
  [
    'over the limit of labels',
    withClaims({ claims: { a: { ['k'.repeat(9000)]: scopes(...numbered(40)) } } }),
    'limit',
    /labels/,
  ],
  ['expired', withClaims(() => ({ exp: clock.seconds() - 31 })), 'expired', /skew is 30 s/],
  ['expired since before the epoch', withClaims({ exp: -1e15 }), 'expired'],
  ['issued in the future', withClaims(() => ({ iat: clock.seconds() + 60 })), 'not_yet_valid', /iat/],
  ['not valid yet', withClaims(() => ({ nbf: clock.seconds() + 60 })), 'not_yet_valid', /nbf/],
  ['valid for ever', withClaims({ exp: 1e15 }), 'lifetime'],
  ['from another issuer', withClaims({ iss: `${ping.issuer}/` }), 'issuer', /alpha\/"; expected/],
  ['from an issuer that is a JWT', withClaims({ iss: unsigned({ a: 1 }) }), 'issuer', /\[JWT]/],
  ['for another audience', withClaims({ aud: 'other' }), 'audience', /"other"; expected "rcs"/],
  ['for no audience', withClaims({ aud: undefined }), 'audience'],
  [
    'to be approved at a foreign origin',
    approvalAt('https://evil.example/authorize'),
    'approval_origin',
    /evil/,
  ],
  ['to be approved at another port', approvalAt('http://127.0.0.1:1/authorize'), 'approval_origin'],
  ['to be approved behind credentials', approvalAt(`${ping.origin}@evil.example/`), 'approval_origin'],
  ['to be approved by script', approvalAt(`javascript://${ping.origin}/%0aalert(1)`), 'approval_origin'],
  ['to be approved at a blob', approvalAt(`blob:${ping.origin}/x`), 'approval_origin'],
  [
    'to be approved at what a browser takes for a path',
    approvalAt(ping.origin.replace('//', '')),
    'approval_origin',
  ],
  ...['exp', 'username', 'clientId', 'csrf', 'consentApprovalRedirectUri'].map((name) => [
    `without ${name}`,
    withClaims({ [name]: undefined }),
    'claims',
    new RegExp(`${name} is absent`),
  ]),
  ...Object.entries({
    exp: '1',
    username: 'a\0b',
    clientId: 7,
    scopes: 'read',
    claims: [],
    client_name: {},
    save_consent_enabled: 'true',
  }).map(([name, value]) => [
    `with ${name} ${JSON.stringify(value)}`,
    withClaims({ [name]: value }),
    'claims',
    new RegExp(name),
  ]),
  ['with a scope that Postgres cannot store', withClaims({ scopes: scopes('a\ud800') }), 'claims', /scopes/],
  [
    'with a claim that would be rounded',
    () =>
      ping.sign(
        JSON.stringify(ping.claims({ claims: { id: 1 } })).replace('"id":1', '"id":9007199254740993'),
      ),
    'claims',
    /exactly/,
  ],
];

describe('a request is refused on both channels when it is', () => {
  it.each(REFUSED)('%s', async (_, make, rule, detail = undefined) => {
    const jwt = await make();
    const page = await alpha.open(jwt);
    expectRefusal(page, `consent_request.${rule}`, detail);
    expect([page.status, page.headers.get('location'), page.html.querySelector('form, a')]).toEqual([
      400,
      null,
      null,
    ]);
    expectRefusal(await alpha.push(jwt), `consent_request.${rule}`, detail);
  });
});

describe('a request is accepted when it', () => {
  it.each([
    ['is compressed, just within the limit', () => compressed(32_768)],
    ['expired a moment ago', withClaims(() => ({ exp: clock.seconds() - 20 }))],
    ['was issued a moment ahead', withClaims(() => ({ iat: clock.seconds() + 20 }))],
    [
      'has no iat, names or scopes',
      withClaims({
        iat: undefined,
        client_name: null,
        client_description: undefined,
        scopes: undefined,
        claims: null,
      }),
    ],
    ['has no kid', () => ping.sign(ping.claims(), { kid: undefined })],
    ['has 500 scopes', withClaims({ scopes: scopes(...numbered(500)) })],
    [
      'has scopes named like members of every object',
      withClaims({ scopes: scopes('__proto__', 'constructor') }),
    ],
    ['has a NUL in its text', withClaims({ client_name: 'a\0b\ud800', csrf: '\0', claims: { a: '\0' } })],
  ])('%s', async (_, make) => {
    const handoff = await (await alpha.open(await make())).submit({ save_consent: 'on' });
    expect((await alpha.answerOf(handoff)).decision).toBe(true);
  });
});

it('refuses a request that is only signed where the realm requires encryption', async () => {
  const sealed = consentAt(service, ping, 'sealed');
  expectRefusal(await sealed.open(await ping.sign(ping.claims())), 'consent_request.encryption_required');
  expect((await sealed.ask()).asks).toBe(true);
});

it('trusts nobody in a realm that names no keys', async () => {
  expectRefusal(await consentAt(service, ping, 'keyless').ask(), 'consent_request.key', /no public keys/);
});

it.each([
  '',
  'consent_request=',
  'consent_request=a&consent_request=b',
  'consent_request=a&consent_request_uri=b',
])('refuses the query %j', async (query) =>
  expectRefusal(await service.fetch(`/realms/alpha/consent?${query}`), 'consent_request.parameter'),
);

it('shows plain words and an id that finds the cause in the log', async () => {
  const page = await alpha.ask({ aud: 'other' });
  expect(page.shown).toContain('We can’t continue with this request');
  expect(page.shown).not.toContain('My Client');
  const id = page.html.querySelector('code').text;
  expect(service.logs).toContainEqual(
    expect.objectContaining({ request_id: id, rule: 'consent_request.audience' }),
  );
});

it('shows a page, not JSON, for an unknown realm', async () => {
  const page = await new Visitor(service).request('/realms/nowhere/consent?consent_request=a');
  expect([page.status, page.html.querySelector('h1').text]).toEqual([
    404,
    'We can’t continue with this request',
  ]);
});

it('gives a page or a refusal, never a 500, whatever one claim holds', async () => {
  const names = [...Object.keys(ping.claims()), 'authorization_details', 'nbf'];
  const value = fc.oneof(
    fc.jsonValue({ stringUnit: 'binary' }),
    fc.array(fc.record({ type: fc.string(), x: fc.jsonValue() })),
  );
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...names), value, async (name, content) => {
      const page = await alpha.open(await ping.sign(ping.claims({ [name]: content })));
      expect([200, 400]).toContain(page.status);
      if (page.asks) expect((await page.submit({ save_consent: 'on' })).status).toBe(200);
    }),
    { seed: 20_261, numRuns: 250 },
  );
});

it('refuses, and never with a 500, whatever one member of an encryption header holds', async () => {
  const jwe = await alpha.request();
  const member = fc.constantFrom('alg', 'enc', 'kid', 'zip', 'epk', 'apu', 'crit');
  await fc.assert(
    fc.asyncProperty(member, fc.jsonValue(), async (name, value) => {
      const page = await alpha.open(withHeader(jwe, { alg: 'RSA-OAEP-256', enc: 'A128GCM', [name]: value }));
      expect(page.status).toBe(400);
    }),
    { seed: 20_262, numRuns: 100 },
  );
});
