import { defineConfig } from 'vitest/config';

/** These need more than Node, or take minutes. */
const SEPARATE = ['browser', 'interop', 'pooler', 'faults', 'package'];

const project = (name, include, exclude = []) => ({ extends: true, test: { name, include, exclude } });

export default defineConfig({
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    projects: [
      project(
        'service',
        ['src/**/*.spec.ts', 'test/**/*.spec.ts'],
        SEPARATE.map((name) => `test/${name}`),
      ),
      ...SEPARATE.map((name) => project(name, [`test/${name}/*.spec.ts`])),
    ],
  },
});
