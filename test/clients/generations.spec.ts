import { afterEach, describe, expect, it, vi } from 'vitest';
import { RealmRegistry } from '../../src/realms/realm.registry.js';
import { authorizationsAt, clientNamed, newSession, REQUEST } from '../support/authorizations.js';
import { basic } from '../support/clients.js';
import { clock } from '../support/clock.js';
import { consentAt } from '../support/consent.js';
import { dump } from '../support/database.js';
import { startPing } from '../support/ping.js';
import { expectRefusal, startService, stopServices } from '../support/service.js';

afterEach(stopServices);

const ping = await startPing();
const APP = clientNamed('app', { client_secret: 'a secret' });
const realmWith = (...clients) => ping.realm('alpha', { saved_by: 'service' }, { clients });
const saveFor = (service) => consentAt(service, ping, 'alpha').save({ clientId: 'app' });
const saved = async (service) => (await service.api('GET', '/alpha/consents')).json.items;

describe('a client that left the file', () => {
  async function afterLeaving() {
    const first = await startService([realmWith(APP)]);
    await saveFor(first);
    await first.stop();
    return first.sibling([realmWith()]);
  }

  it('starts empty when it is created over REST, and the history says so', async () => {
    const service = await afterLeaving();
    expect(
      (await service.admin('PUT', '/alpha/clients/app', { redirect_uris: ['https://other.example/'] }))
        .status,
    ).toBe(201);
    expect(await saved(service)).toEqual([]);
    expect((await service.api('GET', '/alpha/consent-events')).json.items.map(({ type }) => type)).toEqual([
      'grant',
      'revocation',
    ]);

    await saveFor(service);
    await service.admin('PUT', '/alpha/clients/app', APP);
    expect(await saved(service)).toHaveLength(1);
  });

  it('keeps what it had when it returns to the file', async () => {
    expect(await saved(await (await afterLeaving()).sibling([realmWith(APP)]))).toHaveLength(1);
  });

  it.each([
    ['starts empty if the PUT lists it', { clients: [{ client_id: 'app' }] }, 0, false],
    ['is taken over as it was if the PUT lists no clients', { clients: undefined }, 1, true],
  ])('together with its realm %s', async (_, members, consents, secretWorks) => {
    const first = await startService([realmWith(APP)]);
    await saveFor(first);
    const service = await first.sibling([]);
    expect((await service.admin('PUT', '/alpha', { ...realmWith(), ...members })).status).toBe(200);
    expect(await saved(service)).toHaveLength(consents);
    expect(
      (await service.api('POST', '/alpha/client-authentication', { authorization: basic('app', 'a secret') }))
        .json.allowed,
    ).toBe(secretWorks);
  });
});

it('keeps the consents of a client that gets its first document', async () => {
  const service = await startService([realmWith()]);
  await saveFor(service);
  await service.admin('PUT', '/alpha/clients/app', APP);
  expect(await saved(service)).toHaveLength(1);
});

it('starts a deleted client empty in the file too, whatever was saved under its id since', async () => {
  const service = await startService([realmWith()]);
  await service.admin('PUT', '/alpha/clients/app', APP);
  await service.admin('DELETE', '/alpha/clients/app');
  await saveFor(service);
  expect(await saved(await service.sibling([realmWith(APP)]))).toEqual([]);
});

describe('after an upgrade from 0.1.0', () => {
  it('a page that it opened in a new realm can be decided', async () => {
    const service = await startService([realmWith(APP)]);
    const page = await consentAt(service, ping, 'alpha').ask({ clientId: 'app' });
    await service.sql(`UPDATE prompts SET request = request::jsonb - 'revision' - 'iat'`);
    await page.submit({ save_consent: 'on' });
    expect(await saved(service)).toHaveLength(1);
  });
});

const RECREATIONS = {
  'a client is deleted and created again': async ({ admin }) => {
    await admin('DELETE', '/alpha/clients/app');
    await admin('PUT', '/alpha/clients/app', APP);
  },
  'a client is left out of its realm and listed again': async ({ admin }) => {
    await admin('PUT', '/alpha', realmWith());
    await admin('PUT', '/alpha', realmWith(APP));
  },
  'a realm is deleted and created again': async ({ admin }) => {
    await admin('DELETE', '/alpha');
    await admin('PUT', '/alpha', realmWith(APP));
  },
};

describe.each(Object.keys(RECREATIONS))('when %s', (name) => {
  async function started() {
    const service = await startService(null);
    await service.admin('PUT', '/alpha', realmWith(APP));
    return service;
  }

  it('a page that was open grants and saves nothing, and a new one does', async () => {
    const service = await started();
    const page = await consentAt(service, ping, 'alpha').ask({ clientId: 'app' });
    await RECREATIONS[name](service);
    expectRefusal(await page.submit({ save_consent: 'on' }), 'consent_decision.unknown_request');
    expect(await saved(service)).toEqual([]);
    await saveFor(service);
    expect(await saved(service)).toHaveLength(1);
  });

  it.each(['opened', 'pushed', 'not yet sent'])(
    'a request that was signed and %s before is not decided',
    async (state) => {
      const service = await started();
      const realm = consentAt(service, ping, 'alpha');
      const jwt = await ping.sign(ping.claims({ clientId: 'app' }));
      const { visitor } = state === 'opened' ? await realm.open(jwt) : {};
      if (state === 'pushed') await realm.push(jwt);
      clock.advance(1);
      await RECREATIONS[name](service);

      const page = await realm.open(jwt, visitor);
      expectRefusal(await page.submit({ save_consent: 'on' }), 'consent_decision.unknown_request');
      expect(await saved(service)).toEqual([]);
    },
  );

  it('nothing that an instance began before it saw the change reaches the new one', async () => {
    const service = await started();
    const behind = await service.sibling();
    // It is still within the half second between two polls.
    const registry = behind.app.get(RealmRegistry);
    const stale = await registry.current('alpha');
    await registry.onApplicationShutdown();
    vi.spyOn(registry, 'current').mockReturnValue(stale);
    await RECREATIONS[name](service);

    const [there, here, session] = [
      authorizationsAt(behind, 'alpha'),
      authorizationsAt(service, 'alpha'),
      newSession(),
    ];
    const page = await consentAt(behind, ping, 'alpha').ask({ clientId: 'app' });
    const { json: asked } = await there.start({}, session);
    const { request_uri } = (await there.push(REQUEST, basic('app', 'a secret'))).json;
    const { json: askedAfterPush } = await here.send({ client_id: 'app', request_uri }, session);

    page.visitor.service = service;
    expectRefusal(await page.submit({ save_consent: 'on' }), 'consent_decision.unknown_request');
    for (const action of [asked, askedAfterPush])
      expectRefusal(
        await here.allow(action, session, { save_consent: 'on' }),
        'authorization.unknown',
        /has been deleted/,
      );
    expect(await saved(service)).toEqual([]);
  });
});

it.each([
  ['client', '/alpha/clients/app'],
  ['realm', '/alpha'],
])('leaves no consent of a %s that is deleted while another instance commits decisions', async (_, path) => {
  const service = await startService(null);
  await service.admin('PUT', '/alpha', realmWith(APP));
  const realm = consentAt(await service.sibling(), ping, 'alpha');
  const pages = await Promise.all(Array.from({ length: 60 }, () => realm.ask({ clientId: 'app' })));
  const submitInTurn = async () => {
    while (pages.length > 0) await pages.pop().submit({ save_consent: 'on' });
  };
  const submitting = Promise.all([1, 2, 3].map(submitInTurn));
  await vi.waitUntil(() => pages.length < 50, { timeout: 10_000, interval: 1 });
  expect((await service.admin('DELETE', path)).status).toBe(204);
  await submitting;
  expect(await service.sql('SELECT subject FROM saved_consents')).toEqual([]);
  expect((await dump(service.databaseUrl)).includes('alpha')).toBe(path !== '/alpha');
});
