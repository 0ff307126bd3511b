import { openConnection } from './connection.js';

export const CONNECTIONS = 32;

export function median(values) {
  const [sorted, middle] = [values.toSorted((a, b) => a - b), (values.length - 1) / 2];
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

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

/** The optimizing compiler is still at work for the first few thousand operations. */
export const WARM_UP_ROUNDS = 3;

const rounded = (value) => Number(value.toFixed(value < 100 ? 1 : 0));

const medians = (rounds) =>
  Object.fromEntries(
    Object.keys(rounds[0]).map((key) => [key, rounded(median(rounds.map((round) => round[key])))]),
  );

/**
 * Runs the contenders in turn, round after round, and gives the median of each figure. `prepare` makes a round's
 * inputs before any clock starts; the order turns around each round.
 */
export async function compare(lab, prepare, contenders, warmUpRounds = Math.min(WARM_UP_ROUNDS, lab.rounds)) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = -warmUpRounds; round < lab.rounds; round++) {
    const inputs = await prepare();
    for (const name of round % 2 ? names : names.toReversed()) {
      const figures = await contenders[name](inputs);
      if (round >= 0) samples[name].push(figures);
    }
  }
  return {
    figures: Object.fromEntries(names.map((name) => [name, medians(samples[name])])),

    /** Rates are compared within each round, since a shared machine's speed drifts from one to the next. */
    ratio(name, other) {
      const ratios = samples[name].map(
        ({ per_second }, round) => per_second / samples[other][round].per_second,
      );
      const thousandths = (value) => Number(value.toFixed(3));
      return {
        median: thousandths(median(ratios)),
        lowest: thousandths(Math.min(...ratios)),
        highest: thousandths(Math.max(...ratios)),
      };
    },
  };
}

export const worst = (ratios) => Object.values(ratios).toSorted((a, b) => a.median - b.median)[0];
