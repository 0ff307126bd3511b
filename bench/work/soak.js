import { formPost } from '../connection.js';
import { load, median } from '../measure.js';
import { apiRequest, consentFlows, many, parForm, push, REALM } from '../parties.js';

const MINUTES = 5;
const BATCH = 500;

/** PAR, consent flows and scope decisions in turn, pausing only to make and check their JWTs. */
export default async function soak(lab) {
  const server = await lab.consentry(REALM);
  const flows = await consentFlows(server);
  const decisions = Array(4 * BATCH).fill(
    apiRequest('POST', '/scopes/evaluate', { client_id: 'app', params: 'scope=read' }),
  );
  const figures = {};
  const began = performance.now();
  for (let minute = 1; minute <= MINUTES; minute++) {
    const samples = [];
    while (performance.now() - began < minute * 60_000) {
      await load(
        lab,
        server,
        await many(BATCH, async () => formPost('/realms/bench/par', await parForm())),
        push,
      );
      await flows.measure(lab, await many(BATCH, () => flows.prepare()));
      await load(lab, server, decisions, (connection, request) =>
        connection.send(request, 200, /^{"allowed":true/),
      );
      samples.push(server.memory().now);
    }
    figures[`minute ${minute}`] = {
      requests: samples.length * 7 * BATCH,
      median_mb: median(samples),
      peak_mb: server.memory().peak,
    };
  }
  return { figures };
}
