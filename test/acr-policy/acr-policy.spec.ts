import { describe, expect, it } from 'vitest';
import { ISSUER } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { expectRefusal, startService } from '../support/service.js';

const realm = {
  issuer: ISSUER,
  default_journey: 'Default',
  acr_journeys: { 'username-password': 'Login', otp: 'Otp', mfa: 'Otp' },
  amr_values: { 'username-password': 'pwd', HOTP: 'otp', TOTP: 'otp' },
  clients: [{ client_id: 'app' }, { client_id: 'defaulting', default_acr_values: ['push', 'otp'] }],
};
const service = await startService([
  { id: 'alpha', ...realm },
  { id: 'no-claims', claims_parameter_supported: false, ...realm },
]);

const session = (journeys, rest = {}) => ({
  id: 's1',
  subject: 'demo',
  journeys,
  auth_time: clock.seconds() - 100,
  ...rest,
});
const claim = (acr) => ({ claims: JSON.stringify({ id_token: { acr } }) });
const essential = (...values) => claim({ essential: true, values });

const evaluate = (params, body = {}, id = 'alpha') =>
  service.api('POST', `/${id}/acr/evaluate`, { client_id: 'app', params, ...body });
const decide = async (...args) => (await evaluate(...args)).json;
const after = (...journeys) => ({ session: session(journeys) });
const justAfter = (...journeys) => ({ ...after(...journeys), just_authenticated: true });

const signIn = (journey, replace_session = false) => ({
  allowed: true,
  authenticate: true,
  journey,
  replace_session,
});
const proceed = (journey, claims = {}) => ({
  allowed: true,
  authenticate: false,
  journey,
  replace_session: false,
  ...claims,
});

describe.each([
  ['acr_values', (...values) => ({ acr_values: values.join('  ') })],
  ['a claim with values', (...values) => claim({ values })],
  [
    'a claim that is not essential, as JSON',
    (...values) => ({ claims: { id_token: { acr: { essential: false, values } } } }),
  ],
])('a voluntary request by %s', (_, asking) => {
  it('signs in with the first value that is mapped', async () => {
    expect(await decide(asking('push', 'otp', 'username-password'))).toEqual(signIn('Otp'));
  });

  it('does not sign in again after that journey', async () => {
    expect(await decide(asking('otp'), after('Otp'))).toEqual(proceed('Otp', { acr: 'otp' }));
    expect(await decide(asking('mfa'), after('Otp'))).toEqual(proceed('Otp', { acr: 'mfa' }));
  });

  it('replaces a session of another journey', async () => {
    expect(await decide(asking('otp', 'username-password'), after('Login'))).toEqual(signIn('Otp', true));
    expect(await decide(asking('otp'), after('Unmapped'))).toEqual(signIn('Otp', true));
  });

  it('goes on with "0" when nothing is mapped', async () => {
    expect(await decide(asking('push', 'OTP', 'constructor'))).toEqual(signIn('Default'));
    expect(await decide(asking('push'), after('Login'))).toEqual(proceed('Login', { acr: '0' }));
  });

  it('tells the truth, and does not loop, when the login took another journey', async () => {
    expect(await decide(asking('otp'), justAfter('Login'))).toEqual(
      proceed('Login', { acr: 'username-password' }),
    );
    expect(await decide(asking('otp'), justAfter('Unmapped'))).toEqual(proceed('Unmapped', { acr: '0' }));
  });
});

describe.each([
  ['values', essential('push', 'otp')],
  ['value', claim({ essential: true, value: 'otp' })],
])('an essential request by %s', (_, params) => {
  it('signs in, even after that journey', async () => {
    expect(await decide(params)).toEqual(signIn('Otp'));
    for (const journey of ['Otp', 'Login'])
      expect(await decide(params, after(journey))).toEqual(signIn('Otp', true));
  });

  it('is met by the login that it caused, and by no other journey', async () => {
    expect(await decide(params, justAfter('Login', 'Otp'))).toEqual(proceed('Otp', { acr: 'otp' }));
    for (const journeys of [['Login'], ['Otp', 'Login'], []]) {
      const response = await evaluate(params, justAfter(...journeys));
      expectRefusal(response, 'acr.unmet');
      expect(response.json.error).toBe('unmet_authentication_requirements');
    }
  });
});

it('refuses an essential request that is not mapped, with or without a session', async () => {
  for (const body of [{}, after('Otp')]) {
    const response = await evaluate({ ...essential('push'), acr_values: 'otp' }, body);
    expectRefusal(response, 'acr.unmapped', /"push".*"otp"/);
    expect(response.json.error).toBe('unmet_authentication_requirements');
  }
});

it('takes any of the essential values after the login', async () => {
  expect((await decide(essential('otp', 'username-password'), justAfter('Login'))).acr).toBe(
    'username-password',
  );
});

it("takes the last mapped journey as the session's", async () => {
  expect(await decide({ acr_values: 'otp' }, after('Login', 'Otp', 'Terms'))).toEqual(
    proceed('Otp', { acr: 'otp' }),
  );
  expect(await decide({ acr_values: 'otp' }, after('Otp', 'Login'))).toEqual(signIn('Otp', true));
});

it('gives no acr unless something asks for one', async () => {
  expect(await decide({})).toEqual(signIn('Default'));
  expect(await decide({}, after('Otp'))).toEqual(proceed('Otp'));
  for (const acr of [null, { essential: true }])
    expect(await decide(claim(acr), after('Otp'))).toEqual(proceed('Otp', { acr: 'otp' }));
});

describe('the order of sources', () => {
  const defaulting = { client_id: 'defaulting' };
  it.each([
    [
      'an essential claim, then acr_values',
      { ...essential('username-password'), acr_values: 'otp' },
      {},
      'Login',
    ],
    [
      'acr_values, then a voluntary claim',
      { ...claim({ value: 'otp' }), acr_values: 'username-password' },
      {},
      'Login',
    ],
    [
      "a voluntary claim, then the client's defaults",
      claim({ value: 'username-password' }),
      defaulting,
      'Login',
    ],
    ["even an unmapped request, then the client's defaults", { acr_values: 'push' }, defaulting, 'Default'],
    ["the client's defaults, then service", { service: 'Other' }, defaulting, 'Otp'],
    ['service, when the acr is not mapped', { acr_values: 'push', service: 'Other' }, {}, 'Other'],
  ])('is %s', async (_, params, body, journey) =>
    expect(await decide(params, body)).toEqual(signIn(journey)),
  );

  it('leaves out the claims parameter where it is not supported', async () => {
    expect(await decide(essential('push'), after('Login'), 'no-claims')).toEqual(proceed('Login'));
    expect(await decide({ claims: '{', acr_values: 'otp' }, {}, 'no-claims')).toEqual(signIn('Otp'));
  });
});

describe('a fresh login', () => {
  it.each([
    [{ prompt: 'login' }, 'Default'],
    [{ prompt: 'consent  login', service: 'Other' }, 'Other'],
    [{ prompt: 'login', ...essential('username-password') }, 'Login'],
    [{ prompt: 'select_account' }, 'Default'],
    [{ max_age: '90' }, 'Default'],
    [{ max_age: 0, acr_values: 'username-password' }, 'Login'],
    [{ service: 'Other' }, 'Other'],
  ])('is asked for by %j, once', async (params, journey) => {
    expect(await decide(params, after('Login'))).toEqual(signIn(journey, true));
    expect((await decide(params, justAfter('Login'))).authenticate).toBe(false);
  });

  it.each([{ prompt: 'consent' }, { prompt: 'none' }, { max_age: '200' }, { service: 'Login' }])(
    'is not asked for by %j',
    async (params) => {
      expect(await decide(params, after('Login'))).toEqual(proceed('Login'));
    },
  );

  it('is asked for by max_age when the time of the login is not known', async () => {
    expect(
      await decide({ max_age: 9999 }, { session: session(['Login'], { auth_time: undefined }) }),
    ).toEqual(signIn('Default', true));
  });

  it('is login_required under prompt=none', async () => {
    for (const [params, body] of [
      [{}, {}],
      [{ acr_values: 'otp' }, after('Login')],
      [{ max_age: 1 }, after('Login')],
    ]) {
      const response = await evaluate({ prompt: 'none', ...params }, body);
      expectRefusal(response, 'acr.login_required');
      expect(response.json.error).toBe('login_required');
    }
  });
});

it.each([
  ['username-password', ['pwd']],
  ['constructor', ['constructor']],
  ['HOTP|TOTP| sms', ['otp', 'sms']],
  [
    ['username-password', 'HOTP'],
    ['pwd', 'otp'],
  ],
  ['', undefined],
  [7, undefined],
])('gives AuthType %j the amr %j', async (AuthType, amr) => {
  expect(await decide({}, { session: session(['Login'], { properties: { AuthType } }) })).toEqual(
    proceed('Login', { amr }),
  );
});

it.each([
  [{ claims: '{' }, 'parameter.claims'],
  [{ claims: '[]' }, 'parameter.claims'],
  [{ claims: { id_token: 'acr' } }, 'parameter.claims'],
  [claim('otp'), 'parameter.claims'],
  [claim({ essential: 'true', value: 'otp' }), 'parameter.claims'],
  [claim({ essential: true, values: 'otp' }), 'parameter.claims'],
  [claim({ essential: true, value: 2 }), 'parameter.claims'],
  [{ prompt: 'none login' }, 'parameter.prompt'],
  [{ prompt: 'LOGIN' }, 'parameter.prompt'],
  [{ max_age: '-1' }, 'parameter.type'],
  [{ max_age: '1e3' }, 'parameter.type'],
  [{ acr_values: { 0: 'otp' } }, 'parameter.type'],
  ['acr_values=otp&acr_values=mfa', 'parameter.repeated'],
])('refuses %j', async (params, rule) => expectRefusal(await evaluate(params), rule));

it.each([
  [{ just_authenticated: true }, 'session is required with just_authenticated'],
  [{ session: session([], { auth_time: Date.now() }) }, 'session.auth_time must be in seconds since 1970'],
])('finds the fault in the call %j', async (body, detail) => {
  expect(await evaluate({}, body)).toMatchObject({ status: 400, json: { detail } });
});
