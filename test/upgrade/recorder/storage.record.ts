import { it } from 'vitest';
import { stringify } from 'yaml';
import { clock } from '../../support/clock.js';
import { consentAt } from '../../support/consent.js';
import { tempFile } from '../../support/files.js';
import { holdingsOf } from '../support/holdings.js';
import { PEERS, replacePeers } from '../support/peers.js';
import { standInWith } from '../support/stand-in.js';
import { makeBank, readBank } from './bank.js';
import { ALPHA, ENVIRONMENT, KEYS, PUT, RETIRED, SECRETS } from './documents.js';
import { dump, ok, run, save, serve } from './release.js';
import { makeAuthorizations, makeConsentRequests, makeHistory } from './states.js';

const test_keys = Object.fromEntries(Object.entries(KEYS).map(([name, key]) => [name, key.privateJwk]));
const ping = await standInWith(test_keys);

const configOf = (...realms) => stringify({ realms }, { aliasDuplicateObjects: false });
const serveWith = (config) => serve({ ...ENVIRONMENT, CONFIG_FILE: tempFile('realms.yaml', config) });
const get = (service, path) => ok(service.admin('GET', path));

it('records a database, and what the release handed out while it wrote it', async () => {
  await run(['migrate'], ENVIRONMENT);

  const first = await serveWith(configOf(ALPHA, RETIRED));
  await consentAt(first, ping, 'retired').save({ username: 'left-behind' });
  const retired = { source: RETIRED, holdings: await holdingsOf(first, 'retired') };
  const request_to_replaced_key = await consentAt(first, ping, 'alpha').request({ username: 'early' });
  await first.stop();
  // Without a synchronous standby, only the doctor writes a heartbeat.
  await run(['doctor'], { ...ENVIRONMENT, CONFIG_FILE: tempFile('realms.yaml', configOf(ALPHA, RETIRED)) });
  await run(['keys', 'rotate', '--realm', 'alpha'], ENVIRONMENT);

  const service = await serveWith(configOf(ALPHA));
  for (const [path, document] of Object.entries(PUT)) await ok(service.admin('PUT', path, document));
  await ok(service.admin('PUT', '/deleted', PUT['/rest']));
  await ok(service.admin('DELETE', '/deleted'));
  const bank = await makeBank(service, ping);
  const withoutPorts = (text) => replacePeers(text, bank.peers, PEERS);
  const saved = await makeHistory(service, ping);

  // Reading the feed places the events so far. Those of the flows below stay unplaced until the dump is made.
  const placed = await get(service, '/alpha/consent-events');
  const { receipt } = await get(service, `/alpha/consent-events/${placed.items[0].id}/receipt`);
  const consent_requests = await makeConsentRequests(service, ping);
  const flows = await makeAuthorizations(service);
  const recorded_at = clock.now();
  save('dump.sql', withoutPorts(dump()));

  const cursorAfter = async (limit, list) =>
    (await get(service, `/alpha/${list}?limit=${limit}`)).next_cursor;
  save('realms.yaml', configOf(ALPHA));
  save('recording.json', {
    recorded_at,
    environment: ENVIRONMENT,
    test_keys,
    test_secrets: SECRETS,
    realms: { alpha: await holdingsOf(service, 'alpha'), rest: await holdingsOf(service, 'rest') },
    retired,
    request_to_replaced_key,
    saved,
    events: (await get(service, '/alpha/consent-events')).items,
    placed_events: placed.items.length,
    cursors: {
      feed_end: placed.next_cursor,
      after_two_events: await cursorAfter(2, 'consent-events'),
      after_one_consent: await cursorAfter(1, 'consents'),
      after_one_client: await cursorAfter(1, 'clients'),
    },
    receipt,
    consent_requests,
    ...flows,
    bank: { ...bank.held, ...JSON.parse(withoutPorts(JSON.stringify(await readBank(service)))) },
  });
});
