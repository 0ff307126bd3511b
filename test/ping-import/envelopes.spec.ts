import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  agent,
  byId,
  client,
  folderOf,
  importAll,
  importFiles,
  importFolder,
  ISSUER,
  matching,
  provider,
  wrapped,
} from './exports.js';

const PROVIDER = provider({ enableRemoteConsent: true, remoteConsentServiceId: 'asker' });
const CLIENT = client('shop', { name: ['Café'] });
const AGENT = agent('asker', { remoteConsentResponseSigningAlg: 'PS256' });
const BY_KIND = { service: { 'oauth-oidc': PROVIDER }, application: byId(CLIENT), agent: byId(AGENT) };
const amster = (entityType, { _id, _type, ...data }, realm = '/alpha') => ({
  metadata: { realm, entityType, entityId: _id },
  data,
});
const idsIn = ({ clients }) => Object.keys(clients);

describe('envelopes', () => {
  const { config, realm } = importAll([PROVIDER, CLIENT, AGENT], { realm: 'alpha' });

  it('reads the result of a query', () => {
    expect(realm).toMatchObject({
      id: 'alpha',
      issuer: ISSUER,
      supported_scopes: ['openid|', 'read|Read your messages'],
      consent: { name: 'asker', response: { signing_alg: 'PS256' } },
      clients: [{ client_id: 'shop', client_name: 'Café', scopes: ['openid', 'read'] }],
    });
  });

  it.each(
    Object.entries({
      'frodo, by kind': {
        'realm/root-alpha/service/a.json': { meta: {}, service: BY_KIND.service },
        'realm/root-alpha/oauth2.app/b.json': { application: BY_KIND.application },
        'realm/root-alpha/agent/c.json': { agent: BY_KIND.agent },
      },
      "frodo's copy of the provider in a client": {
        'realm/root-alpha/all.json': {
          application: byId({ ...CLIENT, _provider: PROVIDER }),
          agent: BY_KIND.agent,
        },
      },
      'frodo, a whole tenant': { tenant: { meta: {}, global: {}, realm: { 'root-alpha': BY_KIND } } },
      'fr-config-manager': {
        'realms/alpha/services/oauth-oidc.json': PROVIDER,
        'realms/alpha/realm-config/agents/OAuth2Client/shop.json': wrapped(CLIENT),
        'realms/alpha/realm-config/agents/RemoteConsentAgent/asker.json': wrapped(AGENT),
      },
      'Amster, beside a REST body that names no realm': {
        'a.json': amster('OAuth2Provider', PROVIDER),
        'b.json': amster('OAuth2Clients', CLIENT),
        'c.txt': wrapped(AGENT),
      },
      'file-based configuration': {
        'default.json': {
          ...amster('OAuth2Provider', PROVIDER),
          data: { ...PROVIDER, _id: 'default', _type: { _id: 'OAuth2Provider' } },
        },
        'shop.json': amster('OAuth2Client', CLIENT),
        'asker.json': amster('RemoteConsentAgent', AGENT),
      },
    }),
  )('gives the same file for %s', (_, files) => {
    expect(importFiles(files).config).toBe(config);
  });

  const text = JSON.stringify(BY_KIND, null, 2).replaceAll('\n', '\r\n');
  it.each([
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}`)],
    ['UTF-16LE', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16BE without a mark', Buffer.from(text, 'utf16le').swap16()],
  ])('gives the same file for %s', (_, bytes) => {
    expect(importFiles({ 'a.json': bytes }, { realm: 'alpha' }).config).toBe(config);
  });
});

describe.each([
  ['UTF-8', (text) => Buffer.from(text), Buffer.of(0xe9)],
  ['UTF-16LE', (text) => Buffer.from(text, 'utf16le'), Buffer.of(0, 0xd8)],
  ['UTF-16BE', (text) => Buffer.from(text, 'utf16le').swap16(), Buffer.of(0xd8, 0)],
])('%s', (_, encode, damage) => {
  const text = `\uFEFF${JSON.stringify(client('a', { name: ['Caf\uFFFD 😀'] }))}\r\n`;

  it('may have a replacement character of its own', () => {
    expect(importFiles({ 'a.json': encode(text) }).clients.a.client_name).toBe('Caf\uFFFD 😀');
  });

  it.each([damage, encode('\0')])('is refused at the line that is damaged', (bytes) => {
    const content = Buffer.concat([encode(text), bytes, encode(' \n')]);
    expect(() => importFiles({ 'a.json': content })).toThrow(/a\.json, line 2: not UTF-8/);
  });
});

describe('files', () => {
  it('passes over what is not ours, with one line each', () => {
    const folder = folderOf({
      '.git/x.json': '{',
      'a.json': {
        ...BY_KIND,
        agent: byId(AGENT, { _id: 'web', _type: { _id: 'WebAgent' } }),
        script: { s: {} },
      },
      'example.json': { service: { x: { _type: { _id: 'RemoteConsentService' } } } },
      'global.json': { _type: { _id: 'oauth-oidc' }, defaults: {} },
      'logo.png': Buffer.of(0x89, 0x50, 0xff, 0),
      'package.json': { name: 'x' },
      'script.js': '{ let a }',
    });
    symlinkSync(folder, join(folder, 'loop'));
    symlinkSync('self', join(folder, 'self'));
    const result = importFolder(folder);
    expect(idsIn(result)).toEqual(['shop']);
    expect(result.passedOver).toEqual(
      matching(
        /\.git: a tool's/,
        /self: a link that leads nowhere/,
        /a\.json, in part: "script", the type "WebAgent"/,
        /example\.json: Ping's built-in/,
        /global\.json: the global provider/,
        /logo\.png: not JSON/,
        /package\.json: JSON that is no provider/,
        /script\.js: not JSON/,
      ),
    );
  });

  it.each([
    ['', /bad\.json: the file is empty/],
    ['<html>hunter2', /bad\.json: not an export, since it is not JSON/],
    [
      '{"_type": {"_id": "OAuth2Client"},\n"userpassword": "hunter2"\n"b": 1}',
      /bad\.json, line 3: not valid JSON$/,
    ],
    ['{"coreOAuth2ClientConfig": {"userpassword": hunter2}}', /bad\.json: not valid JSON$/],
    ['{"code": 401, "reason": "hunter2"}', /bad\.json: .* failed with 401$/],
    [Buffer.from('{"remoteConsentRedirectUrl": "Café hunter2"}', 'latin1'), /bad\.json, line 1: not UTF-8/],
  ])('stops at a damaged export, and quotes none of it: %s', (content, fault) => {
    const run = () => importFiles({ 'bad.json': content, 'good.json': CLIENT });
    expect(run).toThrow(fault);
    expect(run).not.toThrow(/hunter2/);
  });

  it.each([
    ['._good.json', Buffer.of(0, 5, 22, 7, 0, 2), /\._good\.json: not JSON/],
    ['old.json.gz', Buffer.of(31, 139, 8, 0, 255), /old\.json\.gz: not JSON/],
    ['tsconfig.json', '{ // A comment\n}', /tsconfig\.json, line 1: not valid JSON/],
    ['fr.json', Buffer.from('{"a": "Café"}', 'latin1'), /fr\.json, line 1: not UTF-8/],
  ])('passes over %s, which is unreadable but never was an export', (name, content, line) => {
    const result = importFiles({ [name]: content, 'good.json': CLIENT });
    expect([idsIn(result), result.passedOver]).toEqual([['shop'], matching(line)]);
  });

  it('stops at an export in a legacy code page, whatever its name', () => {
    const download = Buffer.from(JSON.stringify(CLIENT), 'latin1');
    expect(() => importFiles({ download, 'good.json': PROVIDER })).toThrow(/download, line 1: not UTF-8/);
  });

  it.each(['utf8', 'utf16le'])('knows %s that was cut through a character', (encoding) => {
    const whole = Buffer.from('{"é😀": [1, "é"]}', encoding);
    for (let length = 2; length < whole.length; length++)
      expect(() => importFiles({ 'a.json': whole.subarray(0, length) })).toThrow(/a\.json: cut short/);
  });

  it('knows a file that is cut short, wherever it was cut', () => {
    const whole = JSON.stringify({ _id: 'a', b: [true, null, -1.5, 'x\n'], c: {} }, null, 1);
    for (let length = 1; length < whole.length; length++)
      expect(() => importFiles({ 'a.json': whole.slice(0, length) })).toThrow(/a\.json: cut short/);
    expect(() => importFiles({ download: JSON.stringify(CLIENT).slice(0, -9) })).toThrow(
      /download: cut short/,
    );
  });

  it('says why when there is nothing to import', () => {
    expect(() => importFiles({ 'g.json': { agentGroup: byId(client('g')) }, notes: 'x' })).toThrow(
      /no OAuth2 provider.*notes: not JSON.*g\.json: the client group "g"/s,
    );
  });

  it('warns of a query that has more pages', () => {
    const { changed } = importFiles({ 'a.json': { result: [CLIENT], pagedResultsCookie: 'next' } });
    expect(changed).toContainEqual(expect.stringMatching(/a\.json: This is one page/));
  });
});

describe('a node with no settings', () => {
  const whole = { 'all.json': [PROVIDER, CLIENT, AGENT] };
  const node = (entityType, entityId, data = {}, metadata = {}) => ({
    metadata: { realm: '/', entityType, entityId, ...metadata },
    data: { _id: entityId, _type: { _id: entityType }, ...data },
  });

  it.each([
    [node('OAuth2Provider', 'OAuth2Provider'), /no settings, which is no provider/],
    [node('OAuth2Provider', '1.0', { coreOAuth2Config: {}, consent: null }), /which is no provider/],
    [node('OAuth2Provider', 'default', {}, { realm: '/other' }), /which is no provider/],
    [node('OAuth2Client', 'shop'), /which is no client/],
    [node('OAuth2Client', 'new', { coreOAuth2ClientConfig: { status: { inherited: false } } }), /no client/],
    [node('RemoteConsentAgent', 'asker'), /which is no agent/],
    [
      node('OAuth2Provider', 'default', { storageScheme: 'A' }, { uid: 'ou=default,ou=GlobalConfig,ou=1.0' }),
      /the global provider/,
    ],
  ])('is passed over, as is the global one: %j', (content, line) => {
    const { config, passedOver } = importFiles({ ...whole, 'node.json': content });
    expect([config, passedOver]).toEqual([importFiles(whole).config, matching(line)]);
  });

  it("is no provider in frodo's copy either", () => {
    expect(importAll([{ ...CLIENT, _provider: { _id: '' } }]).unenforced).toEqual(
      matching(/has no OAuth2 provider/),
    );
  });

  it('is no group to inherit from', () => {
    const member = client('a', { agentgroup: 'g', status: { inherited: true } });
    const { leftOut } = importFiles({
      'a.json': member,
      'agents/groups/g.json': { _id: 'g', _type: member._type },
    });
    expect(leftOut).toEqual(matching(/status is inherited from a group that is not/));
  });

  it('is nothing to import', () => {
    expect(() => importFiles({ 'a.json': node('OAuth2Provider', 'x') })).toThrow(
      /no OAuth2 provider.*a node with no settings/s,
    );
  });
});

describe('realms', () => {
  const realmWith = (id) => ({ application: byId(client(id)) });
  const tenant = {
    'a.json': {
      realm: { root: realmWith('r'), 'root-alpha': realmWith('a'), 'root-alpha-eu': realmWith('e') },
    },
  };

  it('asks which one, and refuses one that is not there', () => {
    expect(() => importFiles(tenant)).toThrow('choose one with --realm: /, /alpha, /alpha-eu');
    expect(() => importFiles(tenant, { realm: 'bravo' })).toThrow('has no realm "bravo"');
  });

  it.each([
    ['root', 'root', '/', 'r'],
    ['alpha', 'alpha', undefined, 'a'],
    ['eu', 'eu', '/alpha/eu', 'e'],
    ['/alpha/eu', 'eu', '/alpha/eu', 'e'],
    ['alpha-eu', 'alpha-eu', undefined, 'e'],
  ])('takes only the clients of --realm %s', (wanted, id, path, clientId) => {
    const result = importFiles(tenant, { realm: wanted });
    expect([result.realm.id, result.realm.path, idsIn(result)]).toEqual([id, path, [clientId]]);
  });

  it('does not mix two realms with one last part', () => {
    const files = {
      'a.json': amster('OAuth2Clients', client('a'), '/a/eu'),
      'b.json': amster('OAuth2Clients', client('b'), '/b/eu'),
    };
    expect(() => importFiles(files, { realm: 'eu' })).toThrow('give the whole path: /a/eu, /b/eu');
    expect(idsIn(importFiles(files, { realm: '/b/eu' }))).toEqual(['b']);
  });

  it("names a realm by the issuer if the export does not, and tells of another realm's issuer", () => {
    const issuer = `${ISSUER}/realms/root/realms/bank/realms/eu`;
    expect(importAll([CLIENT], { issuer }).realm).toMatchObject({ id: 'eu', path: '/bank/eu' });
    expect(importAll([CLIENT]).realm.id).toBe('default');
    expect(importFiles(tenant, { issuer, realm: 'alpha' }).changed[0]).toMatch(
      /issuer is that of \/bank\/eu/,
    );
    expect(() => importAll([CLIENT], { realm: '-' })).toThrow(/id must be 1 to 64/);
  });
});

describe('repeats', () => {
  it('counts equal ones once, and leaves out a client that differs', () => {
    const result = importFiles({
      'a.json': [PROVIDER, client('same'), client('other'), client('')],
      'b.json': [
        PROVIDER,
        wrapped(client('same', { scopes: ['read', 'openid'] })),
        client('other', { status: 'Inactive' }),
      ],
    });
    expect(idsIn(result)).toEqual(['same']);
    expect(result.leftOut).toEqual(
      matching(/no _id/, /"other": .*a\.json and .*b\.json have different versions/),
    );
  });

  it('sees through the types that tools give, and tells an empty list of grants from none', () => {
    const result = importFiles({
      'a.json': [
        provider({ codeVerifierEnforced: true, parRequestUriLifetime: 90 }),
        client('same', { publicKeyLocation: 'JWKs_URI', scopes: ['[0]=read'] }),
        client('other', { grantTypes: undefined }),
      ],
      'b.json': [
        provider({ codeVerifierEnforced: 'true', parRequestUriLifetime: '90' }),
        client('same', { publicKeyLocation: 'jwks_uri', scopes: ['read'] }),
        client('other', { grantTypes: [] }),
      ],
    });
    expect([idsIn(result), result.leftOut]).toEqual([['same'], matching(/"other": .*different versions/)]);
  });

  it('names one file for each other version of the provider that clients carry', () => {
    const carrying = (id) => ({ ...client(id), _provider: provider({ minMaxAge: 60 }) });
    const { changed } = importFiles({
      'a.json': carrying('a'),
      'b.json': carrying('b'),
      'p.json': provider(),
    });
    expect(changed[0]).toMatch(/^\S+a\.json: Its version of the provider differs/);
  });

  it("prefers a provider's own file to a copy, and will not choose between two files", () => {
    const strict = provider({ codeVerifierEnforced: true });
    const result = importFiles({ 'a.json': { ...CLIENT, _provider: provider() }, 'b.json': strict });
    expect(result.realm.require_pkce).toBe(true);
    expect(result.changed[0]).toMatch(/a\.json: Its version of the provider differs/);
    expect(() => importFiles({ 'a.json': provider(), 'b.json': strict })).toThrow(
      /a\.json and .*b\.json have different providers/,
    );
  });
});

describe('groups', () => {
  const member = client('member', {
    agentgroup: 'g',
    scopes: { inherited: true },
    claims: { inherited: true, value: ['own'] },
  });
  const group = client('g', {
    scopes: ['shared'],
    claims: ['other'],
    require_pushed_authorization_requests: true,
  });

  it.each([
    ['g.json', { agentGroup: byId(group) }],
    ['g.json', amster('OAuth2ClientGroups', group)],
    ['agents/groups/OAuth2Client/g.json', group],
  ])('fills in what a member inherits, from %s', (path, content) => {
    expect(importFiles({ [path]: content, 'm.json': member }).realm.clients).toMatchObject([
      {
        client_id: 'member',
        scopes: ['shared'],
        claims: ['own'],
        require_pushed_authorization_requests: true,
      },
    ]);
  });

  it('leaves out a member that inherits from a group that is missing', () => {
    expect(importAll([member]).leftOut).toEqual(matching(/scopes is inherited from a group that is not/));
  });
});
