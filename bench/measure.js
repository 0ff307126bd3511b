import { openConnection } from './connection.js';

export const CONNECTIONS = 32;

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Does `operate` for each item, with one operation in progress on each lane. */
export async function timed(lanes, items, operate) {
  const latencies = [];
  let next = 0;
  const began = performance.now();
  await Promise.all(
    lanes.map(async (lane) => {
      while (next < items.length) {
        const start = performance.now();
        await operate(lane, items[next++]);
        latencies.push(performance.now() - start);
      }
    }),
  );
  const seconds = (performance.now() - began) / 1000;
  latencies.sort((a, b) => a - b);
  return {
    per_second: items.length / seconds,
    p50_ms: median(latencies),
    p99_ms: latencies[Math.floor(latencies.length * 0.99)],
  };
}

export async function load(lab, server, items, operate) {
  const connections = await Promise.all(
    Array.from({ length: CONNECTIONS }, () => openConnection(server.port)),
  );
  const [server0, postgres0] = [server.cpuMs(), lab.postgresCpuMs()];
  const figures = await timed(connections, items, operate);
  const perOperation = (ms) => (ms * 1000) / items.length;
  const cost = {
    cpu_us: perOperation(server.cpuMs() - server0),
    postgres_cpu_us: perOperation(lab.postgresCpuMs() - postgres0),
    peak_mb: server.memory().peak,
  };
  for (const connection of connections) connection.close();
  return { ...figures, ...cost };
}

/**
 * Runs the contenders in turn, round after round, and gives the median of each figure. The first round is a
 * warm-up. `prepare` makes a round's inputs before any clock starts; the order turns around each round.
 */
export async function compare(lab, prepare, contenders) {
  const samples = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let round = 0; round <= lab.rounds; round++) {
    const inputs = await prepare(round);
    for (const name of round % 2 ? Object.keys(contenders) : Object.keys(contenders).reverse()) {
      const figures = await contenders[name](inputs);
      if (round > 0) samples[name].push(figures);
    }
  }
  const rounded = (value) => Number(value.toFixed(value < 100 ? 1 : 0));
  const medians = (all) =>
    Object.fromEntries(
      Object.keys(all[0]).map((key) => [key, rounded(median(all.map((each) => each[key])))]),
    );
  return Object.fromEntries(Object.entries(samples).map(([name, all]) => [name, medians(all)]));
}
