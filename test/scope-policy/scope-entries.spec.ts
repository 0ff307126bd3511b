import { describe, expect, it } from 'vitest';
import { authorizationsAt, clientNamed, newSession } from '../support/authorizations.js';
import { basic, ISSUER } from '../support/clients.js';
import { consentAt, scopes, scopeTexts } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, startService } from '../support/service.js';

const ping = await startPing();
const service = await startService([
  ping.realm(
    'alpha',
    { undescribed_scopes: 'hide', saved_by: 'service' },
    {
      supported_scopes: [
        { prefix: 'payment:', text: { en: 'Make the payment {value}', de: 'Die Zahlung {value} ausführen' } },
        { prefix: 'payment:standing:', text: 'Set up the order {value}' },
        { prefix: 'account:', text: 'See an account' },
        { prefix: 'bare:' },
        { prefix: 'am-' },
        'payment:all|Make any payment',
        'a|b',
      ],
      clients: [
        clientNamed('app', {
          scopes: [
            { name: 'api|read', text: 'Read the API' },
            { name: 'quiet', text: '' },
            'a|b',
            { prefix: 'payment:' },
            { prefix: 'am-' },
          ],
        }),
        clientNamed('defaulted', { scopes: [], default_scopes: [{ name: 'x|y', text: { en: 'Both' } }] }),
      ],
    },
  ),
  {
    id: 'lenient',
    issuer: ISSUER,
    unknown_scopes: 'drop',
    default_scopes: ['basic'],
    clients: [
      clientNamed('app', { client_secret: 's', grant_types: ['authorization_code', 'refresh_token'] }),
      clientNamed('exact', { unknown_scopes: 'refuse' }),
    ],
  },
]);
const evaluate = (scope, client_id = 'app', realm = 'alpha', rest = {}) =>
  service.api('POST', `/${realm}/scopes/evaluate`, { client_id, params: { scope, ...rest } });
const consent = consentAt(service, ping, 'alpha');

describe('an entry with a name', () => {
  it('may have | in it, while a string keeps its meaning', async () => {
    expect((await evaluate('api|read quiet a')).json).toMatchObject({
      scopes: ['api|read', 'quiet', 'a'],
      display: [
        { name: 'api|read', description: 'Read the API' },
        { name: 'a', description: 'b' },
      ],
    });
    expectRefusal(await evaluate('api a|b'), 'scope.unknown', /^\["api","a\|b"]/);
    expect((await evaluate('', 'defaulted')).json.display).toEqual([{ name: 'x|y', description: 'Both' }]);
  });
});

describe('an entry with a prefix', () => {
  it('allows any value, and words it for the reader', async () => {
    expect((await evaluate('payment:123', 'app', 'alpha', { ui_locales: 'de' })).json.display).toEqual([
      { name: 'payment:123', description: 'Die Zahlung 123 ausführen' },
    ]);
  });

  it.each([
    'payment:',
    'Payment:1',
    'payment:"',
    'payment:\u202e1',
    'payment:1\n',
    `payment:${'1'.repeat(1024)}`,
    'am-introspect-all-tokens',
  ])('does not allow scope %#', async (scope) => expectRefusal(await evaluate(scope), 'scope.unknown'));

  it('is always on the page with its value, whatever the texts and undescribed_scopes say', async () => {
    const asked = {
      ...scopes('payment:<b>{value}', 'payment:standing:7', 'payment:all', 'account:9', 'bare:1'),
      'bare:2': 'From Ping',
    };
    expect(scopeTexts(await consent.ask({ scopes: asked }))).toEqual([
      'Make the payment <b>{value}',
      'Set up the order 7',
      'Make any payment',
      'See an account (9)',
      'bare:1',
      'From Ping (2)',
    ]);
  });

  it("is on Ping's page even with a value that no client of ours could request", async () => {
    const texts = scopeTexts(await consent.ask({ scopes: scopes('payment:500€', 'payment:\u202e1') }));
    expect(texts).toEqual(['Make the payment 500€', 'Make the payment \uFFFD1']);
  });

  it('is remembered for its own value alone', async () => {
    const [alpha, session] = [authorizationsAt(service, 'alpha'), newSession()];
    const start = async (scope) => (await alpha.start({ scope }, session)).json;
    await alpha.allow(await start('payment:1'), session, { save_consent: 'on' });
    expect([(await start('payment:1')).action, (await start('payment:12')).action]).toEqual([
      'issue',
      'consent',
    ]);
  });

  it('may be registered, and is not announced as a scope', async () => {
    const register = (...names) => service.api('POST', '/alpha/scopes/registration', { scopes: names });
    expect((await register('payment:123')).json.allowed).toBe(true);
    expectRefusal(await register('other:123'), 'scope.not_registrable');
    expect((await service.api('GET', '/alpha/metadata')).json.scopes_supported).toEqual(['payment:all', 'a']);
  });
});

it.each([
  [{ scopes: [{ text: 'x' }] }, 'scopes[0] must have name or else prefix'],
  [{ scopes: ['ok', { name: 'a', prefix: 'b' }] }, 'scopes[1] must have name or else prefix'],
  [{ scopes: [{ prefix: '' }] }, /^scopes\[0]\.prefix must be printable/],
  [{ scopes: [{ prefix: 'p:', text: '' }] }, /^scopes\[0]\.text must not be empty/],
  [
    { scopes: [{ prefix: 'p:', text: { en: 'Pay {id}' } }] },
    /^scopes\[0]\.text\.en .* no placeholder but \{value}/,
  ],
  [{ scopes: [{ name: 'a', text: { '?': 'x' } }] }, /is a key that must be a locale/],
  [{ default_scopes: [{ prefix: 'p:' }] }, 'default_scopes[0].prefix is not a known key'],
])('refuses the entries %j', async (document, fault) => {
  const { json } = await service.admin('PUT', '/alpha/clients/odd', document);
  expect(json.errors).toEqual([typeof fault === 'string' ? fault : expect.stringMatching(fault)]);
});

describe('unknown_scopes: drop', () => {
  it('goes on with the rest, unless the client says otherwise', async () => {
    expect((await authorizationsAt(service, 'lenient').issued({ scope: 'other read' })).grant.scopes).toEqual(
      ['read'],
    );
    expectRefusal(await evaluate('other read', 'exact', 'lenient'), 'scope.unknown');
  });

  it('refuses when nothing is left, and does not turn to the defaults', async () => {
    expectRefusal(await evaluate('other', 'app', 'lenient'), 'scope.unknown');
  });

  it('lets a refresh repeat what was dropped, but not add what was not granted', async () => {
    const refresh = (scope) =>
      service.api('POST', '/lenient/token-requests/evaluate', {
        params: { grant_type: 'refresh_token', refresh_token: 'r', scope },
        authorization: basic('app', 's'),
        grant: { client_id: 'app', scopes: ['openid', 'read', 'basic'] },
      });
    expect((await refresh('other read basic')).json.scopes).toEqual(['read', 'basic']);
    for (const scope of ['read write', 'other']) expectRefusal(await refresh(scope), 'grant.scope');
  });
});
