import { randomInt } from 'node:crypto';
import { sql } from '../lab.js';
import { compare, load, WARM_UP_ROUNDS, worst } from '../measure.js';
import { apiRequest, consentFlows, many } from '../parties.js';
import { CONSENTS_PER_SUBJECT, partiesOf, realmWith, saveConsents } from '../population.js';

const SIZES = {
  small: { consents: 100_000, clients: 1000 },
  large: { consents: 1_000_000, clients: 10_000 },
};
const FEWEST_SUBJECTS = SIZES.small.consents / CONSENTS_PER_SUBJECT;
const [FLOWS, READS] = [800, 5000];

/** Each kind of work at one size. Every one picks its rows from all over the table. */
async function contendersAt(lab, { consents, clients }) {
  const server = await lab.consentry(realmWith(clients));
  await saveConsents(server.databaseUrl, consents, clients);
  const flows = await consentFlows(server);
  // Only a subject's first consent is checked. Its last two are the ones that are revoked and withdrawn.
  const subjects = consents / CONSENTS_PER_SUBJECT;
  const anyFirst = () => partiesOf(randomInt(subjects) * CONSENTS_PER_SUBJECT, clients);
  const endings = Math.min(1200, Math.floor(FEWEST_SUBJECTS / (lab.rounds + WARM_UP_ROUNDS)));
  let ended = 0;
  const calls = (count, make, status, pattern) =>
    load(lab, server, Array.from({ length: count }, make), (connection, request) =>
      connection.send(request, status, pattern),
    );
  const listing = (route) => () =>
    calls(READS, () => apiRequest('GET', `${route}?subject=${anyFirst().subject}`), 200, /^{"items":\[{"id"/);
  function ending(route, placeInSubject) {
    let turn = 0;
    const next = () =>
      partiesOf(((turn++ * 7919) % subjects) * CONSENTS_PER_SUBJECT + placeInSubject, clients);
    return async () => {
      const measured = await calls(
        endings,
        () => apiRequest('DELETE', `${route}?${new URLSearchParams(next())}`),
        204,
      );
      ended += endings;
      const [{ count }] = await sql(
        server.databaseUrl,
        `SELECT count(*)::int FROM consent_events WHERE type = 'revocation'`,
      );
      if (count !== ended) throw new Error(`${ended} revocations made ${count} events`);
      return measured;
    };
  }

  return {
    flow: async () =>
      flows.measure(
        lab,
        await many(FLOWS, () => flows.prepare(anyFirst().subject, `client-${randomInt(clients)}`)),
      ),
    check: () =>
      calls(
        READS,
        () => apiRequest('POST', '/consents/check', { ...anyFirst(), scopes: ['read'] }),
        200,
        /^{"covered":true/,
      ),
    list: listing('/consents'),
    revoke: ending('/consents', CONSENTS_PER_SUBJECT - 1),
    list_connections: listing('/connections'),
    withdraw: ending('/connections', CONSENTS_PER_SUBJECT - 2),
  };
}

export default async function scale(lab) {
  const [small, large] = [await contendersAt(lab, SIZES.small), await contendersAt(lab, SIZES.large)];
  const kinds = Object.keys(small);
  const { figures, ratio } = await compare(
    lab,
    () => undefined,
    Object.fromEntries(
      kinds.flatMap((kind) => [
        [`${kind}, small`, small[kind]],
        [`${kind}, large`, large[kind]],
      ]),
    ),
  );
  const each = Object.fromEntries(
    kinds.map((kind) => [`${kind}_large_vs_small`, ratio(`${kind}, large`, `${kind}, small`)]),
  );
  return { figures, ratios: { large_vs_small: worst(each), ...each } };
}
