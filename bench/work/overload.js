import { setTimeout as sleep } from 'node:timers/promises';
import { Settings } from '../../dist/src/platform/config/settings.js';
import { formPost, httpRequest, openConnection } from '../connection.js';
import { compare, CONNECTIONS } from '../measure.js';
import { authorizationRequest, many, REALM } from '../parties.js';

const LIMIT = new Settings().MAX_CONCURRENT_REQUESTS;
/** Answers count only after the first second, when every connection is under way. */
const [RAMP_MS, MEASURED_MS] = [1000, 4000];

const PUBLIC_CLIENT = { ...REALM.clients[0], token_endpoint_auth_method: 'none', jwks: undefined };
const PUSH = formPost('/realms/bench/par', authorizationRequest());

/** One at a time, and each with an answer, so that none is still in the listener's backlog when the clock starts. */
async function openAll(server, count) {
  const connections = [];
  while (connections.length < count) {
    connections.push(await openConnection(server.port));
    await connections.at(-1).send(httpRequest('GET', '/health/live'), 200);
  }
  return connections;
}

/** Callers of the worst kind: each pushes again at once, whatever `Retry-After` says. */
async function flood(server, count) {
  const connections = await openAll(server, count);
  const from = performance.now() + RAMP_MS;
  const until = from + MEASURED_MS;
  const answers = { useful: 0, shed: 0 };
  const cpuMsAtStart = sleep(RAMP_MS).then(server.cpuMs);
  const cpuMsAtEnd = sleep(RAMP_MS + MEASURED_MS).then(server.cpuMs);
  await many(count, async (index) => {
    while (performance.now() < until) {
      const kind = kindOf(await connections[index].exchange(PUSH));
      const now = performance.now();
      if (now >= from && now < until) answers[kind]++;
    }
    connections[index].close();
  });
  return {
    per_second: (answers.useful * 1000) / MEASURED_MS,
    shed_per_second: (answers.shed * 1000) / MEASURED_MS,
    cpu_us: (((await cpuMsAtEnd) - (await cpuMsAtStart)) * 1000) / answers.useful,
    peak_mb: server.memory().peak,
  };
}

function kindOf({ status, head, body }) {
  if (status === 201 && body.includes('"request_uri":"urn:')) return 'useful';
  if (status === 503 && body.includes('"code":"overloaded"') && /retry-after: 1/i.test(head)) return 'shed';
  throw new Error(`Expected a request_uri or overloaded; got ${status} ${body}`);
}

export default async function overload(lab) {
  const server = await lab.consentry({ ...REALM, clients: [PUBLIC_CLIENT] });
  const name = (count) => `${count} connections`;
  const [within, over] = [[CONNECTIONS, LIMIT], 4 * LIMIT];
  const { figures, ratio } = await compare(
    lab,
    () => undefined,
    Object.fromEntries([...within, over].map((count) => [name(count), () => flood(server, count)])),
    1,
  );
  const [peak] = within.map(name).sort((a, b) => figures[b].per_second - figures[a].per_second);
  return { figures, ratios: { overload_vs_peak: ratio(name(over), peak) } };
}
