import { describe, expect, it } from 'vitest';
import { INTENT } from '../support/bank.js';
import { clock } from '../support/clock.js';
import { connectionsAt } from '../support/connections.js';
import { consentAt } from '../support/consent.js';
import { sendJson } from '../support/loopback-server.js';
import { eventually, isSignedWith, startReceiver, webhooksAt } from '../support/webhooks.js';
import { FORMATS_WITH_BANK } from './support/formats.js';
import { holdingsOf } from './support/holdings.js';
import { PEERS, replacePeers } from './support/peers.js';
import { standInWith } from './support/stand-in.js';
import { upgrade } from './support/upgrade.js';

describe.each(FORMATS_WITH_BANK)('the realm with a lookup and a webhook of $name', async (format) => {
  const { holdings, receipt_keys, events, backlog, webhook, lookup_secret } = format.recorded.bank;
  const ping = await standInWith(format.recorded.test_keys);

  async function upgraded() {
    const [lookup, receiver] = [
      await startReceiver((response) => sendJson(response, {})),
      await startReceiver(503),
    ];
    const peers = { lookup: lookup.url, receiver: receiver.url };
    return { service: await upgrade({ ...format, peers }), lookup, receiver, peers };
  }

  it('has the same document, clients, keys, consents and history', async () => {
    const { service, peers } = await upgraded();
    expect(await holdingsOf(service, 'bank')).toMatchObject(
      JSON.parse(replacePeers(JSON.stringify(holdings), PEERS, peers)),
    );
    expect((await service.api('GET', '/bank/consent-events?limit=1000')).json.items).toEqual(events);
    expect((await service.fetch('/realms/bank/receipt-keys')).json).toEqual(receipt_keys);
  });

  it('signs a lookup with the stored secret', async () => {
    const { service, lookup } = await upgraded();
    expect((await consentAt(service, ping, 'bank').ask({ claims: INTENT })).asks).toBe(true);
    expect(lookup.deliveries.map((question) => isSignedWith(lookup_secret, question))).toEqual([true]);
  });

  it('delivers the backlog and then new events, in order and each once', async () => {
    const { service, receiver } = await upgraded();
    const webhooks = webhooksAt(service, 'bank');
    const waiting = events.filter(({ id }) => !webhook.delivered.includes(id));
    expect(await webhooks.status()).toMatchObject({ ...backlog, state: 'retrying', backlog: waiting.length });

    const accepted = [];
    receiver.answer = (response, delivery) => {
      accepted.push(delivery);
      response.writeHead(204).end();
    };
    await connectionsAt(service, 'bank').withdraw('plain');
    // Past the pause after its failures, and past any lease that the release held.
    clock.advance(300);
    await eventually(() => expect(accepted.at(-1)?.data.subject).toBe('plain'));
    await webhooks.shows({ state: 'active', backlog: 0, expired_events: 0 });
    expect(accepted.map(({ data }) => data)).toEqual([
      ...waiting,
      expect.objectContaining({ type: 'revocation', subject: 'plain' }),
    ]);
    expect(accepted.filter((delivery) => !isSignedWith(webhook.secret, delivery))).toEqual([]);
  });
});
