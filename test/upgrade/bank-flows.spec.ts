import { describe, expect, it } from 'vitest';
import { authorizationsAt, visit } from '../support/authorizations.js';
import { OPTIONS, PAYMENT, withAccounts } from '../support/bank.js';
import { connectionsAt } from '../support/connections.js';
import { consentAt } from '../support/consent.js';
import { expectRefusal } from '../support/service.js';
import { FORMATS_WITH_BANK } from './support/formats.js';
import { browserWith, submit } from './support/held-page.js';
import { standInWith } from './support/stand-in.js';
import { upgrade } from './support/upgrade.js';

// The lookup is down in all of these, so a flow can go on only from the answer that the release stored.
describe.each(FORMATS_WITH_BANK)('flows with lookups and withdrawals of $name', async (format) => {
  const { pages, authorizations, holdings, events, used_proof } = format.recorded.bank;
  const ping = await standInWith(format.recorded.test_keys);
  const claimsOf = async ({ consentResponse }) => (await ping.read(consentResponse, holdings.jwks)).claims;

  async function upgraded() {
    const service = await upgrade(format);
    const server = authorizationsAt(service, 'bank');
    return {
      service,
      server,
      connections: connectionsAt(service, 'bank'),
      reload: (held) => consentAt(service, ping, 'bank').open(held.jwt, browserWith(service, held)),
      relay: (asked, consent_response = asked.consent_response) =>
        server.consent(asked, asked.session, { consent_response }),
      newEvents: async () =>
        (await service.api('GET', '/bank/consent-events?limit=1000')).json.items.slice(events.length),
    };
  }

  const chosen = {
    type: 'grant',
    granted_authorization_details: [withAccounts('DE02')],
    resolved_details: [{ ...PAYMENT, to: 'The bank knows' }],
    choices: { accounts: [OPTIONS[1]], debtor: [OPTIONS[0]] },
  };
  const PICKS = { 'choice.accounts': 'a2', 'choice.debtor': 'a1' };

  describe("Ping's request", () => {
    it('shows an open page again in the same words, and takes its choices', async () => {
      const { service, reload, newEvents } = await upgraded();
      expect((await reload(pages.lookup)).shown).toBe(pages.lookup.shown);
      expectRefusal(await submit(service, pages.lookup, 'allow'), 'consent_decision.choice');
      expect(
        await claimsOf(await submit(service, pages.lookup, 'allow', Object.entries(PICKS))),
      ).toMatchObject({
        csrf: 'csrf-of-page-lookup',
        decision: true,
        authorization_details: [withAccounts('DE02')],
      });
      expect(await newEvents()).toMatchObject([{ ...chosen, subject: 'page-lookup' }]);
    });

    it('grants a claim value that holds a NUL character', async () => {
      const { service, reload, connections } = await upgraded();
      expect((await reload(pages.nul)).shown).toBe(pages.nul.shown);
      expect((await claimsOf(await submit(service, pages.nul, 'allow'))).decision).toBe(true);
      expect((await connections.list('page-nul'))[0].claims).toEqual([
        { name: 'odd', value: 'a\u0000b\ud800' },
      ]);
    });

    it('is not decided if it was signed for a client that has been deleted and created again', async () => {
      const { service, connections } = await upgraded();
      const deletion = events.find(
        ({ type, client_id }) => type === 'revocation' && client_id === 'recreated',
      );
      const iat = Math.floor(Date.parse(deletion.occurred_at) / 1000) - 1;
      const page = await consentAt(service, ping, 'bank').ask({
        username: 'early',
        clientId: 'recreated',
        iat,
        exp: iat + 180,
      });
      expectRefusal(await page.submit(), 'consent_decision.unknown_request');
      expect(await connections.list('early')).toEqual([]);
    });

    it('repeats the response of a saved consent, until its connection is withdrawn', async () => {
      const { reload, connections, newEvents } = await upgraded();
      expect((await reload(pages.reused)).consentResponse).toBe(pages.reused.response);
      expect(await newEvents()).toEqual([]);
      await connections.withdraw('nul');
      expectRefusal(await reload(pages.reused), 'consent_decision.already_made', /withdrawn/);
    });

    it('repeats a denial, though the person has withdrawn everything since', async () => {
      const { service, reload, newEvents } = await upgraded();
      expect((await reload(pages.denied)).consentResponse).toBe(pages.denied.response);
      expect((await submit(service, pages.denied, 'allow')).consentResponse).toBe(pages.denied.response);
      expect(await newEvents()).toEqual([]);
    });

    it('does not repeat a response whose connection was withdrawn, even once it is granted anew', async () => {
      const { service, reload, connections } = await upgraded();
      expectRefusal(
        await submit(service, pages.withdrawn, 'allow'),
        'consent_decision.already_made',
        /withdrawn/,
      );
      expect(await connections.list('page-withdrawn')).toEqual([]);
      await consentAt(service, ping, 'bank').decide({ username: 'page-withdrawn' });
      expectRefusal(await reload(pages.withdrawn), 'consent_decision.already_made', /withdrawn/);
    });
  });

  describe('an authorization', () => {
    const { unopened, answered, denied, withdrawn, of_deleted_client } = authorizations;

    it('opens our page with the choices of its lookup', async () => {
      const { service, relay, newEvents } = await upgraded();
      const { page, handoff } = await visit(service, unopened, PICKS);
      for (const words of ['Send 12.00', 'Which accounts?', 'Needs the other holder'])
        expect(page.shown).toContain(words);
      const { grant } = (await relay(unopened, handoff.consentResponse)).json;
      expect(grant.authorization_details).toEqual([withAccounts('DE02')]);
      expect(await newEvents()).toMatchObject([{ ...chosen, connection_id: grant.connection_id }]);
    });

    it("takes those choices from the server's own page", async () => {
      const { server, newEvents } = await upgraded();
      expectRefusal(await server.allow(unopened, unopened.session), 'consent_decision.choice');
      const choices = { accounts: ['a2'], debtor: ['a1'] };
      const { grant } = (await server.allow(unopened, unopened.session, { choices })).json;
      expect(grant.authorization_details).toEqual([withAccounts('DE02')]);
      expect(await newEvents()).toMatchObject([{ ...chosen, connection_id: grant.connection_id }]);
    });

    it('grants what was chosen on our page, and records it once', async () => {
      const { server, relay, connections } = await upgraded();
      expectRefusal(
        await server.allow(answered, answered.session),
        'consent_response.required',
        /already decided/,
      );
      const { grant } = (await relay(answered)).json;
      const authorization_details = [withAccounts('DE01', 'DE02')];
      expect(grant.authorization_details).toEqual(authorization_details);
      expect(await connections.list('answered')).toMatchObject([
        { id: grant.connection_id, authorization_details },
      ]);
      expect(await connections.events('answered')).toMatchObject([
        {
          ...chosen,
          connection_id: grant.connection_id,
          granted_authorization_details: authorization_details,
          choices: { accounts: OPTIONS.slice(0, 2), debtor: [OPTIONS[1]] },
        },
      ]);
      expect((await connections.open('answered')).shown).toMatch(/Pay from\nSavings\n/);
    });

    it('relays a denial on our page as a denial', async () => {
      const { relay, connections } = await upgraded();
      expectRefusal(await relay(denied), 'consent.denied');
      expect(await connections.events('answered-no')).toMatchObject([{ type: 'denial' }]);
    });

    it('refuses an answer on our page that was withdrawn before it was relayed', async () => {
      const { relay, connections } = await upgraded();
      expectRefusal(await relay(withdrawn), 'consent.withdrawn');
      expect(await connections.list('answered-and-withdrawn')).toEqual([]);
    });

    it('grants nothing to a new client that has the id of the one that asked', async () => {
      const { server, connections } = await upgraded();
      expectRefusal(
        await server.allow(of_deleted_client, of_deleted_client.session),
        'authorization.unknown',
      );
      expect(await connections.list(of_deleted_client.session.subject)).toEqual([]);
    });
  });

  it('refuses a DPoP proof that the release had accepted', async () => {
    const { service } = await upgraded();
    expectRefusal(await service.api('POST', '/bank/token-requests/evaluate', used_proof), 'dpop.replayed');
  });
});
