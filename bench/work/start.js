import { compare } from '../measure.js';
import { REALM } from '../parties.js';
import { realmWith } from '../population.js';

/** From the spawn to the first 200 of /health/ready, on a database that an earlier start has set up. */
export default async function start(lab) {
  async function restarting(first, later) {
    const { databaseUrl, stop } = await lab.consentry(first);
    await stop();
    return async () => {
      const server = await lab.consentry(later, databaseUrl);
      const figures = { ready_ms: server.readyMs, peak_mb: server.memory().peak };
      await server.stop();
      return figures;
    };
  }
  const large = realmWith(10_000);
  const starts = {
    'one client, in CONFIG_FILE': await restarting(REALM, REALM),
    '10,000 clients, stored': await restarting(large, undefined),
    '10,000 clients, in CONFIG_FILE': await restarting(large, large),
  };
  // The start that set each database up was its warm-up.
  return { figures: (await compare(lab, () => undefined, starts, 0)).figures };
}
