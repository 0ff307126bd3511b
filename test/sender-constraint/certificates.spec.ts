import { describe, expect, it } from 'vitest';
import { basic, ISSUER } from '../support/clients.js';
import { keyPair } from '../support/keys.js';
import { sendJson, serve } from '../support/loopback-server.js';
import { authority, certify, chainOf, extensions, general, LONG_EXPIRED } from '../support/pki.js';
import { expectRefusal, startService } from '../support/service.js';

const [CLIENT_AUTH, SERVER_AUTH] = ['1.3.6.1.5.5.7.3.2', '1.3.6.1.5.5.7.3.1'];
const root = authority({ subject: [{ CN: 'Root' }] });
const [shallow, lapsed] = [authority({}, 0), authority({ valid: LONG_EXPIRED })];
const renewedKey = keyPair('P-256');
const [before, renewed] = [LONG_EXPIRED, undefined].map((valid) =>
  authority({ subject: [{ CN: 'Renewed' }], key: renewedKey, valid }),
);
const [listedTooDeep, listedBySha1, listed] = [
  { issuer: shallow },
  { issuer: root, hash: 'sha1' },
  { issuer: root },
].map((options) => authority(options));
const issuing = authority({ issuer: root });
const leafOf = (issuer, options = {}) =>
  certify({ issuer, subject: [{ C: 'GB' }, { CN: 'app' }], ...options });

const [own, published] = [certify({ valid: LONG_EXPIRED }), certify()];
const withCertificate = ({ key, base64 }) => ({ keys: [{ ...key.jwk, x5c: [base64] }] });
const hosted = { jwks: withCertificate(published) };
const jwks_uri = await serve((request, response) =>
  sendJson(response, hosted.jwks, request.url === '/down' ? 500 : 200),
);
const selfSigned = (client_id, keys) => ({
  client_id,
  token_endpoint_auth_method: 'self_signed_tls_client_auth',
  ...keys,
});

const service = await startService(
  [
    {
      id: 'alpha',
      issuer: ISSUER,
      mtls: {
        trusted_cas: [
          `Bundle, with a line of text\n${chainOf(root, shallow)}`,
          chainOf(lapsed, listedTooDeep, listedBySha1, listed),
          before.pem,
          renewed.pem,
        ],
      },
      clients: [
        {
          client_id: 'app',
          token_endpoint_auth_method: 'tls_client_auth',
          tls_client_auth_subject_dn: 'CN=app,C=GB',
        },
        selfSigned('inline', { jwks: withCertificate(own) }),
        selfSigned('mismatched', { jwks: withCertificate({ ...published, key: own.key }) }),
        selfSigned('pem', { public_key: own.pem }),
        selfSigned('remote', { jwks_uri }),
        selfSigned('down', { jwks_uri: `${jwks_uri}/down` }),
        { client_id: 'secret', client_secret: 's' },
      ],
    },
    { id: 'trustless', issuer: ISSUER },
  ],
  { OUTBOUND_ALLOWED_HOSTS: '127.0.0.1' },
);
await service.admin('PUT', '/empty', { issuer: ISSUER });
const send = (client_id, client_certificate, rest = {}) =>
  service.api('POST', '/alpha/client-authentication', { params: { client_id }, client_certificate, ...rest });
const present = (...chain) => send('app', chainOf(...chain));

describe('a chain', () => {
  it('leads to a trusted authority, in whatever order the others come', async () => {
    const lower = authority({ issuer: issuing });
    const usual = {
      with: [
        extensions.keyUsage(0x80),
        extensions.purposes(SERVER_AUTH, CLIENT_AUTH),
        extensions.other('1.2.3', false),
      ],
    };
    for (const chain of [
      [leafOf(root, usual)],
      [leafOf(issuing), issuing, root],
      [leafOf(lower), issuing, lower],
      [leafOf(shallow)],
      [leafOf(listed)],
      [leafOf(listed), listed, root],
      [leafOf(renewed)],
    ])
      expect((await present(...chain)).json).toEqual({
        allowed: true,
        client_id: 'app',
        method: 'tls_client_auth',
      });
  });

  it('is not trusted for its names, its own root, or a certificate that is not first', async () => {
    const impostor = authority({ subject: root.subject });
    for (const chain of [
      [leafOf(undefined)],
      [leafOf(issuing)],
      [leafOf(impostor)],
      [leafOf(impostor), impostor],
    ])
      expectRefusal(await present(...chain), 'client_certificate.untrusted');
    expectRefusal(await present(leafOf(impostor), leafOf(root)), 'client_certificate.constraint');
  });

  it('must be valid now in each of its certificates', async () => {
    const expired = authority({ issuer: root, valid: LONG_EXPIRED });
    const early = leafOf(root, { valid: ['490101000000Z', '491231000000Z'] });
    for (const chain of [
      [leafOf(root, { valid: LONG_EXPIRED })],
      [early],
      [leafOf(expired), expired],
      [leafOf(lapsed)],
    ])
      expectRefusal(await present(...chain), 'client_certificate.expired', /is valid from/);
  });

  const below = (issuer) => [leafOf(issuer), issuer];
  it.each([
    [below(certify({ issuer: root })), /is not that of an authority/],
    [below(authority({ issuer: shallow })), /path length/],
    [below(authority({ issuer: root, with: [extensions.purposes(SERVER_AUTH)] })), /without clientAuth/],
    [[leafOf(root, { with: [extensions.purposes(SERVER_AUTH)] })], /without clientAuth/],
    [[leafOf(root, { with: [extensions.keyUsage(0x20)] })], /without digitalSignature/],
    [[leafOf(root, { with: [extensions.other('1.2.3', true)] })], /critical extension 1\.2\.3/],
    [[leafOf(root, { hash: 'sha1' })], /SHA-1/],
    [[leafOf(root, { key: keyPair('RSA', {}, 1024) })], /weak key/],
    [[leafOf(listedTooDeep)], /path length/],
    [[leafOf(listedBySha1)], /SHA-1/],
    [below(authority({ issuer: root, with: [extensions.explicitPolicy()] })), /explicit policy/],
  ])('keeps to the constraints: case %#', async (chain, detail) => {
    expectRefusal(await present(...chain), 'client_certificate.constraint', detail);
  });

  it('judges a PSS signature by the hash in its parameters', async () => {
    const rsa = authority({ issuer: root, key: keyPair('RSA') });
    const signedWith = (hash) => present(leafOf(rsa, { scheme: 'pss', hash }), rsa);
    expect((await signedWith('sha256')).json.allowed).toBe(true);
    expectRefusal(await signedWith('sha1'), 'client_certificate.constraint', /SHA-1/);
  });

  it('gives an authority no say unless its key may sign certificates', async () => {
    expectRefusal(
      await present(...below(authority({ issuer: root, with: [extensions.keyUsage(0x80)] }))),
      'client_certificate.constraint',
      /not that of an authority/,
    );
  });

  it.each([
    [[general.directory([{ C: 'GB' }])], [], undefined, true],
    [[general.directory([{ C: 'DE' }])], [], undefined, false],
    [[], [general.directory([{ C: 'gb' }])], undefined, false],
    [[general.dns('bank.example')], [], general.dns('a.Bank.example'), true],
    [[general.dns('bank.example')], [], general.dns('notbank.example'), false],
    [[general.dns('bank.example')], [general.dns('x.bank.example')], general.dns('x.bank.example'), false],
    [[general.email('bank.example')], [], general.email('a@bank.example'), true],
    [[general.email('bank.example')], [], general.email('a@x.bank.example'), false],
    [[general.uri('.bank.example')], [], general.uri('spiffe://a.bank.example/x'), true],
    [[general.uri('.bank.example')], [], general.uri('https://other.example/.bank.example'), false],
    [[], [general.uri('bad.example')], general.uri('https://bad.example./x'), false],
    [[general.ip(10, 0, 0, 0, 255, 0, 0, 0)], [], general.ip(10, 1, 2, 3), true],
    [[general.ip(10, 0, 0, 0, 255, 0, 0, 0)], [], general.ip(11, 1, 2, 3), false],
  ])('keeps to name constraints: case %#', async (permitted, excluded, name, allowed) => {
    const limited = authority({ issuer: root, with: [extensions.nameConstraints(permitted, excluded)] });
    const answer = await present(leafOf(limited, { with: name ? [extensions.names(name)] : [] }), limited);
    if (allowed) expect(answer.json.allowed).toBe(true);
    else expectRefusal(answer, 'client_certificate.constraint', /name constraints/);
  });

  it("holds an address in the subject to name constraints, but not an authority's own new key", async () => {
    const permitted = [general.email('good.example'), general.directory([{ C: 'GB' }])];
    const limited = authority({ issuer: root, with: [extensions.nameConstraints(permitted)] });
    const rollover = authority({ issuer: limited, subject: limited.subject });
    expect((await present(leafOf(rollover), rollover, limited)).json.allowed).toBe(true);
    const subject = [{ C: 'GB' }, { '1.2.840.113549.1.9.1': 'a@evil.example' }];
    expectRefusal(
      await present(leafOf(limited, { subject }), limited),
      'client_certificate.constraint',
      /name constraints/,
    );
  });

  it('may have the lines that OpenSSL prints before it', async () => {
    expect(
      (await send('app', `subject=C = GB, CN = app\nissuer=CN = Root\n${leafOf(root).pem}`)).json.allowed,
    ).toBe(true);
  });

  it.each([
    [`Cert=${' '.repeat(48_000)}"`, /not in the form of Envoy/],
    ['text', /not an X\.509|not certificates/],
    ['-----BEGIN CERTIFICATE-----\nAAAA\n-----END CERTIFICATE-----', /not an X\.509/],
    [own.privatePem, /not certificates/],
    [
      Buffer.concat([Buffer.from(leafOf(root).base64, 'base64'), Buffer.of(0)]).toString('base64'),
      /other than one certificate/,
    ],
    [chainOf(...Array.from({ length: 9 }, () => leafOf(root))), /limit of 8 certificates/],
    ['A'.repeat(50_000), /limit of 49152 bytes/],
  ])('is refused if it cannot be read: case %#', async (text, detail) => {
    expectRefusal(await send('app', text), 'client_certificate.malformed', detail);
  });
});

describe('a name', () => {
  const subject = [{ C: 'BR' }, { O: 'São Paulo, S.A.' }, { '2.5.4.97': 'OFBBR-1' }, { CN: 'app', UID: '7' }];
  const names = [
    general.dns('App.example'),
    general.dns('*.wild.example'),
    general.uri('spiffe://bank/App'),
    general.email('Ann@Example.com'),
    general.ip(...Array(15).fill(0), 1),
  ];
  const certificate = certify({ issuer: root, subject, with: [extensions.names(...names)] });
  const register = (name, realm = 'alpha') =>
    service.admin('PUT', `/${realm}/clients/named`, {
      token_endpoint_auth_method: 'tls_client_auth',
      ...name,
    });
  const answerFor = async (key, value) => {
    expect((await register({ [`tls_client_auth_${key}`]: value })).json.errors).toBeUndefined();
    return send('named', certificate.pem);
  };

  it.each([
    ['subject_dn', 'CN=app+UID=7,organizationIdentifier=OFBBR-1,O=São Paulo\\, S.A.,C=BR'],
    ['subject_dn', 'uid = 7 + cn = APP, 2.5.4.97=#13074f464242522d31, o=S\\C3\\A3o  Paulo\\2C S.A., c=br'],
    ['subject_dn', 'CN=app+UID=7; OID.2.5.4.97=#0c074f464242522d31; O="Sa\u0303o Paulo, S.A."; C=BR'],
    ['subject_dn', '/C=BR/O=S\\xC3\\xA3o Paulo, S.A./organizationIdentifier=OFBBR-1/CN=app+UID=7'],
    [
      'subject_dn',
      'C = BR, O = "S\\C3\\A3o Paulo, S.A.", organizationIdentifier = OFBBR-1, CN = app + UID = 7',
    ],
    ['subject_dn', 'subject=C=BR, O=São Paulo\\, S.A., organizationIdentifier=OFBBR-1, CN=app + UID=7'],
    ['san_dns', 'app.EXAMPLE'],
    ['san_uri', 'spiffe://bank/App'],
    ['san_email', 'Ann@example.COM'],
    ['san_ip', '0:0::0001'],
  ])('matches as %s %s', async (key, value) => expect((await answerFor(key, value)).json.allowed).toBe(true));

  it.each([
    ['subject_dn', 'C=BR,O=São Paulo\\, S.A.,organizationIdentifier=OFBBR-1,CN=app+UID=7'],
    ['subject_dn', 'CN=app,UID=7,organizationIdentifier=OFBBR-1,O=São Paulo\\, S.A.,C=BR'],
    ['subject_dn', 'CN=app\\ +UID=7,organizationIdentifier=OFBBR-1,O=São Paulo\\, S.A.,C=BR'],
    ['subject_dn', 'O=São Paulo\\, S.A.,C=BR'],
    ['subject_dn', 'C = BR, organizationIdentifier = OFBBR-1, O = "São Paulo, S.A.", CN = app + UID = 7'],
    [
      'subject_dn',
      'subject=CN = app + UID = 7, organizationIdentifier = OFBBR-1, O = "São Paulo, S.A.", C = BR',
    ],
    ['san_dns', 'a.wild.example'],
    ['san_dns', 'app'],
    ['san_uri', 'spiffe://bank/app'],
    ['san_email', 'ann@example.com'],
    ['san_ip', '0.0.0.1'],
  ])('does not match as %s %s', async (key, value) =>
    expectRefusal(await answerFor(key, value), 'client_certificate.name'),
  );

  it('that would match is in the detail', async () => {
    const [, name] = (await answerFor('subject_dn', 'CN=app')).json.detail.split('which is: ');
    expect((await answerFor('subject_dn', name)).json.allowed).toBe(true);
  });

  it.each([
    [{}, /is required for tls_client_auth/],
    [{ tls_client_auth_subject_dn: 'O=Bank, Ltd' }, /no type=value at character 8/],
    [{ tls_client_auth_subject_dn: 'colour=red' }, /unknown type "colour"/],
    [{ tls_client_auth_subject_dn: '' }, /no type=value/],
    [{ tls_client_auth_subject_dn: 'CN=a', tls_client_auth_san_dns: 'a' }, /cannot be set together/],
    [{ tls_client_auth_san_ip: '1.2.3' }, /IPv4 or IPv6/],
    [
      { token_endpoint_auth_method: 'self_signed_tls_client_auth', jwks: { keys: [own.key.jwk] } },
      /certificate in x5c/,
    ],
  ])('is refused in the document %j', async (name, fault) => {
    expect((await register(name)).json.errors).toEqual([expect.stringMatching(fault)]);
  });

  it('needs a realm with authorities, which must be authorities', async () => {
    expect((await register({ tls_client_auth_san_dns: 'a' }, 'trustless')).json.detail).toMatch(
      /mtls\.trusted_cas/,
    );
    const { json } = await service.admin('PUT', '/empty', {
      issuer: ISSUER,
      mtls: { trusted_cas: [root.pem, own.pem, 'x y!', authority({ key: keyPair('RSA', {}, 1024) }).pem] },
    });
    expect(json.errors).toEqual([
      expect.stringMatching(/^mtls.trusted_cas\[1] .* not an authority's/),
      expect.stringMatching(/\[2] is not certificates/),
      expect.stringMatching(/\[3] .* weak key/),
    ]);
  });
});

describe('a self-signed certificate', () => {
  it.each([
    ['inline', own],
    ['pem', own],
    ['remote', published],
  ])('must be the one that %s has', async (id, certificate) => {
    expect((await send(id, certificate.pem)).json.method).toBe('self_signed_tls_client_auth');
    for (const other of [
      certify({ key: certificate.key, subject: certificate.subject }).pem,
      chainOf(leafOf(root), certificate),
    ])
      expectRefusal(await send(id, other), 'client_certificate.unregistered');
  });

  it('must be of the key that it is listed with', async () => {
    expectRefusal(await send('mismatched', published.pem), 'client_certificate.unregistered');
  });

  it("is not the client's fault when its keys cannot be fetched", async () => {
    expectRefusal(await send('down', published.pem), 'client_certificate.keys_unavailable');
  });
});

it('needs the certificate and no other credential, and looks like any other failure', async () => {
  const missing = await send('app', undefined);
  expectRefusal(missing, 'client_certificate.missing');
  const outside = ({ json: { status, error, error_description } }) => [status, error, error_description];
  for (const other of [await send('nobody', own.pem), await present(leafOf(undefined))])
    expect(outside(other)).toEqual(outside(missing));

  const { pem } = leafOf(root);
  expectRefusal(await send('app', pem, { authorization: basic('app', 'x') }), 'client_authentication.method');
  expectRefusal(
    await send('app', undefined, { authorization: basic('app', '') }),
    'client_certificate.missing',
  );
  expectRefusal(await send('secret', pem), 'client_authentication.method');
  expect((await send('secret', 'unread', { authorization: basic('secret', 's') })).json.allowed).toBe(true);
});
