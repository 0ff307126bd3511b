import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from 'jose';
import { describe, expect, it } from 'vitest';
import { clock } from '../support/clock.js';
import { consentAt } from '../support/consent.js';
import { FORMATS } from './support/formats.js';
import { standInWith } from './support/stand-in.js';
import { upgrade } from './support/upgrade.js';

describe.each(FORMATS)('saved consent and history of $name', async (format) => {
  const { realms, saved, events, placed_events, cursors, receipt, test_keys } = format.recorded;
  const ping = await standInWith(test_keys);
  const list = async (service, name, query = {}) =>
    (await service.api('GET', `/alpha/${name}?${new URLSearchParams(query)}`)).json;

  it('reuses a consent, for the claims that it was saved with alone', async () => {
    const alpha = consentAt(await upgrade(format), ping, 'alpha');
    expect(await alpha.answerOf(await alpha.ask(saved.lasting))).toMatchObject({
      decision: true,
      scopes: ['openid', 'read', 'write'],
    });
    const claims = { id_token: { intent_id: { value: 'another' } } };
    expect((await alpha.ask({ ...saved.lasting, claims })).asks).toBe(true);
  });

  it.each(['revoked', 'erased', 'narrowing'])('asks the subject %s again', async (username) => {
    expect((await consentAt(await upgrade(format), ping, 'alpha').ask({ username })).asks).toBe(true);
  });

  it('lets a consent expire when it was due to, and keeps one that has no expiry', async () => {
    const alpha = consentAt(await upgrade(format), ping, 'alpha');
    clock.advance(86_400 - 600);
    expect((await alpha.ask(saved.expiring)).consentResponse).toBeDefined();
    clock.advance(600);
    expect((await alpha.ask(saved.expiring)).asks).toBe(true);
    expect((await alpha.ask(saved.lasting)).consentResponse).toBeDefined();
  });

  it('goes on from a cursor into the consents', async () => {
    const { items } = await list(await upgrade(format), 'consents', { cursor: cursors.after_one_consent });
    expect(items).toMatchObject(realms.alpha.consents.slice(1));
  });

  it('has the same history, for all and for one subject', async () => {
    const service = await upgrade(format);
    const subject = saved.lasting.username;
    expect((await list(service, 'consent-events')).items).toMatchObject(events);
    expect((await list(service, 'consent-events', { subject })).items).toMatchObject(
      events.filter((event) => event.subject === subject),
    );
  });

  it('goes on from a cursor into the middle of the feed', async () => {
    const { items } = await list(await upgrade(format), 'consent-events', {
      cursor: cursors.after_two_events,
    });
    expect(items).toMatchObject(events.slice(2));
  });

  it('gives a follower the events that were not yet placed, then new ones, each once', async () => {
    const service = await upgrade(format);
    const { id } = realms.alpha.consents[0];
    await service.api('DELETE', `/alpha/consents/${id}`);
    const page = await list(service, 'consent-events', { cursor: cursors.feed_end });
    expect(page.items).toMatchObject([
      ...events.slice(placed_events),
      { type: 'revocation', consent_id: id },
    ]);
    expect((await list(service, 'consent-events', { cursor: page.next_cursor })).items).toEqual([]);
  });

  it('erases a subject whom the release recorded', async () => {
    const service = await upgrade(format);
    const subject = saved.lasting.username;
    await service.admin('DELETE', `/alpha/subjects/${encodeURIComponent(subject)}`);
    const { items } = await list(service, 'consent-events');
    expect(items.slice(0, events.length)).toMatchObject(
      events.map((event) => (event.subject === subject ? { id: event.id, erased: true } : event)),
    );
    expect(JSON.stringify([items, await list(service, 'consents')])).not.toContain(subject);
  });

  it('verifies an old receipt after its key has gone, and attests the same event anew', async () => {
    const service = await upgrade(format);
    clock.advance(3 * 86_400);
    expect((await service.fetch('/realms/alpha/jwks')).text).not.toContain(
      decodeProtectedHeader(receipt).kid,
    );

    const renewed = (await service.api('GET', `/alpha/consent-events/${events[0].id}/receipt`)).json.receipt;
    const keys = createLocalJWKSet((await service.fetch('/realms/alpha/receipt-keys')).json);
    const verify = async (jwt) => (await jwtVerify(jwt, keys, { typ: 'consent-receipt+jwt' })).payload;
    const { iat, ...attested } = await verify(receipt);
    expect(await verify(renewed)).toMatchObject(attested);
  });
});
