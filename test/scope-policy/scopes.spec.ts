import { describe, expect, it } from 'vitest';
import { ISSUER } from '../support/clients.js';
import { expectRefusal, startService } from '../support/service.js';

const [OWN_REALM, ANY_REALM] = ['am-introspect-all-tokens', 'am-introspect-all-tokens-any-realm'];
const introspectors = [
  { client_id: 'plain', default_scopes: [OWN_REALM] },
  { client_id: 'own', scopes: [OWN_REALM] },
  { client_id: 'any', scopes: [`${ANY_REALM}|`] },
  { client_id: 'public', token_endpoint_auth_method: 'none', scopes: [OWN_REALM, ANY_REALM] },
];
const inTree = (id, path) => ({ id, path, issuer: ISSUER, clients: introspectors });

const clients = [
  {
    client_id: 'app',
    scopes: ['openid|', 'email', 'read|en|Client read', 'read|fr_CA|Lire (CA)', 'write', 'custom'],
    claims: ['email|en|Client email'],
    default_scopes: ['basics|Your basics'],
  },
  { client_id: 'no-defaults', scopes: ['read'] },
];
const texts = {
  supported_scopes: ['read|Realm read', 'write|en|Realm write', 'write|fr|Écrire', 'unregistered', OWN_REALM],
  supported_claims: ['email|Realm email', 'team|de|Ihr Team', 'secret|'],
};
const service = await startService([
  { id: 'alpha', issuer: ISSUER, clients, default_scopes: ['realm-default'], ...texts },
  {
    id: 'bare',
    issuer: ISSUER,
    clients,
    consent: { undescribed_scopes: 'hide' },
    claims_parameter_supported: false,
  },
  inTree('root', '/'),
  inTree('customers', '/customers'),
  inTree('twin', '/customers'),
  inTree('customers2'),
  inTree('na', '/customers/NA'),
  inTree('east', '/customers/NA/east'),
]);

const evaluate = (params, client_id = 'app', realm = 'alpha') =>
  service.api('POST', `/${realm}/scopes/evaluate`, { client_id, params });
const scopesFor = async (...args) => (await evaluate(...args)).json.scopes;

describe('requested scopes', () => {
  it("may be the client's scopes and default scopes, and bring no default with them", async () => {
    expect(await scopesFor({ scope: 'write basics' })).toEqual(['write', 'basics']);
    expect(await scopesFor({ scope: 'read' })).toEqual(['read']);
  });

  it('are read past extra spaces and repeats', async () => {
    expect(await scopesFor('?scope=+read%20%20write+read+')).toEqual(['read', 'write']);
  });

  it.each([
    ['read a b', '[a, b]'],
    ['READ', '[READ]'],
    ['read,write', '[read,write]'],
    ['read\twrite', '[read?write]'],
    ['unregistered realm-default', '[unregistered, realm-default]'],
    ['read|en|Client', '[read|en|Client]'],
    ['constructor "é\\', '[constructor, ???]'],
  ])('%j are refused as unknown', async (scope, list) => {
    const response = await evaluate({ scope });
    expectRefusal(response, 'scope.unknown');
    expect(response.json).toMatchObject({
      status: 400,
      error: 'invalid_scope',
      error_description: `Unknown/invalid scope(s): ${list}`,
    });
  });

  it.each([{}, { scope: '' }, { scope: '  ' }])(
    "in %j default to the client's, then the realm's, then an error",
    async (params) => {
      expect(await scopesFor(params)).toEqual(['basics']);
      expect(await scopesFor(params, 'no-defaults')).toEqual(['realm-default']);
      const response = await evaluate(params, 'no-defaults', 'bare');
      expectRefusal(response, 'scope.none');
      expect(response.json).toMatchObject({
        error: 'invalid_scope',
        error_description: 'No scope requested',
      });
    },
  );

  it('are refused when repeated, of the wrong type, too many, or of an unknown client', async () => {
    expectRefusal(await evaluate('scope=read&scope=write'), 'parameter.repeated');
    expectRefusal(await evaluate({ scope: 7 }), 'parameter.type');
    expectRefusal(
      await evaluate({ scope: Array.from({ length: 501 }, (_, index) => index).join(' ') }),
      'scope.limit',
      /500/,
    );
    expectRefusal(await evaluate({ scope: 'read' }, 'nobody'), 'client.unknown');
  });
});

describe('the display', () => {
  const scope = 'openid email read write custom basics';
  const shown = (list) => Object.fromEntries(list.map(({ name, description }) => [name, description]));

  it("has the client's texts, the realm's and the standard ones, and leaves out what is hidden", async () => {
    const { json } = await evaluate({ scope });
    expect(json.scopes).toEqual(scope.split(' '));
    expect(shown(json.display)).toEqual({
      email: 'See your email address',
      read: 'Client read',
      write: 'Realm write',
      custom: 'custom',
      basics: 'Your basics',
    });
  });

  it.each([
    ['fr-CA', { read: 'Lire (CA)', write: 'Écrire' }],
    ['ja fr', { read: 'Realm read', write: 'Écrire', email: 'Voir votre adresse e-mail' }],
  ])('follows ui_locales %j', async (ui_locales, expected) => {
    expect(shown((await evaluate({ scope, ui_locales })).json.display)).toMatchObject(expected);
  });

  it("leaves out scopes without a text where the realm hides them, as Ping's page does", async () => {
    expect((await evaluate({ scope: 'email write' }, 'app', 'bare')).json).toMatchObject({
      scopes: ['email', 'write'],
      display: [{ name: 'email' }],
    });
  });

  it('words claims in the same way, where the realm supports the parameter', async () => {
    const claims = JSON.stringify({
      id_token: { email: null, secret: null },
      userinfo: { email: null, team: null, birthdate: null },
    });
    const displayIn = async (ui_locales, realm = 'alpha') =>
      shown((await evaluate({ scope: 'openid', claims, ui_locales }, 'app', realm)).json.claims_display);
    expect(await displayIn('en')).toEqual({
      email: 'Client email',
      team: 'Team',
      birthdate: 'Your date of birth',
    });
    expect(await displayIn('de')).toEqual({
      email: 'Realm email',
      team: 'Ihr Team',
      birthdate: 'Ihr Geburtsdatum',
    });
    expect(await displayIn('en', 'bare')).toEqual({});
  });
});

describe('registration', () => {
  const register = (scopes, realm = 'alpha') =>
    service.api('POST', `/${realm}/scopes/registration`, { scopes });

  it("allows the realm's supported scopes alone", async () => {
    for (const scopes of [['read', 'unregistered'], []])
      expect((await register(scopes)).json).toEqual({ allowed: true });
    for (const scope of ['custom', 'realm-default', `read ${OWN_REALM}`, `${ANY_REALM}|`])
      expectRefusal(await register(['read', scope]), 'scope.not_registrable');
    expectRefusal(await register(['read'], 'bare'), 'scope.not_registrable');
  });

  it.each([OWN_REALM, ANY_REALM])('never allows %s, listed or not', async (scope) => {
    expectRefusal(await register(['read', scope]), 'scope.reserved');
  });
});

describe('introspection', () => {
  it.each([
    ['customers', 'plain', 'customers', 'plain', true],
    ['customers', 'plain', 'customers', 'own', false],
    ['customers', 'plain', 'na', 'plain', false],
    ['customers', 'own', 'customers', 'plain', true],
    ['customers', 'own', '/customers', 'plain', true],
    ['customers', 'own', 'na', 'plain', false],
    ['customers', 'own', 'twin', 'own', false],
    ['customers', 'any', 'customers', 'plain', true],
    ['customers', 'any', 'na', 'plain', true],
    ['customers', 'any', '/customers/NA', 'plain', true],
    ['customers', 'any', 'east', 'plain', true],
    ['customers', 'any', 'customers2', 'plain', false],
    ['customers', 'any', '/customers2/NA', 'plain', false],
    ['customers', 'any', 'twin', 'plain', false],
    ['customers', 'any', 'root', 'plain', false],
    ['customers', 'any', 'nowhere', 'plain', false],
    ['na', 'any', 'customers', 'any', false],
    ['root', 'any', 'customers2', 'plain', true],
    ['customers', 'public', 'customers', 'public', true],
    ['customers', 'public', 'customers', 'plain', false],
    ['customers', 'public', 'na', 'public', false],
  ])('in %s, %s of a token in %s of %s: %s', async (realm, client_id, tokenRealm, owner, allowed) => {
    const response = await service.api('POST', `/${realm}/scopes/introspection`, {
      client_id,
      token: { realm: tokenRealm, client_id: owner },
    });
    if (allowed) expect(response.json).toEqual({ allowed });
    else expectRefusal(response, 'scope.introspection');
  });
});
