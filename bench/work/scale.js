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
  // Only a subject's last consent is ever revoked, and only its first is checked.
  const subjects = consents / CONSENTS_PER_SUBJECT;
  const anyFirst = () => partiesOf(randomInt(subjects) * CONSENTS_PER_SUBJECT, clients);
  let revoked = 0;
  const revocations = Math.min(1200, Math.floor(FEWEST_SUBJECTS / (lab.rounds + WARM_UP_ROUNDS)));
  const nextLast = () =>
    partiesOf(((revoked++ * 7919) % subjects) * CONSENTS_PER_SUBJECT + CONSENTS_PER_SUBJECT - 1, clients);
  const calls = (count, make, status, pattern) =>
    load(lab, server, Array.from({ length: count }, make), (connection, request) =>
      connection.send(request, status, pattern),
    );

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
    list: () =>
      calls(
        READS,
        () => apiRequest('GET', `/consents?subject=${anyFirst().subject}`),
        200,
        /^{"items":\[{"id"/,
      ),
    async revoke() {
      const measured = await calls(
        revocations,
        () => apiRequest('DELETE', `/consents?${new URLSearchParams(nextLast())}`),
        204,
      );
      const [{ count }] = await sql(
        server.databaseUrl,
        `SELECT count(*)::int FROM consent_events WHERE type = 'revocation'`,
      );
      if (count !== revoked) throw new Error(`${revoked} revocations made ${count} events`);
      return measured;
    },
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
