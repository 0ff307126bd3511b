import { defineConfig } from 'vitest/config';

/** These need more than Node, or take minutes. */
const SEPARATE = ['system', 'browser', 'interop', 'pooler', 'faults', 'package'];

const project = (name, test) => ({ extends: true, test: { name, ...test } });

export default defineConfig({
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    setupFiles: ['test/support/each-file.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    projects: [
      project('service', {
        include: ['src/**/*.spec.ts', 'test/**/*.spec.ts'],
        exclude: SEPARATE.map((name) => `test/${name}`),
        // See test/support/file-end.ts.
        isolate: false,
        // Much of a worker's time goes in waiting for Postgres. Vitest needs a group for each number of workers.
        maxWorkers: 3,
        sequence: { groupOrder: 1 },
      }),
      ...SEPARATE.map((name) => project(name, { include: [`test/${name}/*.spec.ts`] })),
    ],
  },
});
