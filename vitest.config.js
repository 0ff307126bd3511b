import { defineConfig } from 'vitest/config';

const project = (name, include, exclude = []) => ({ extends: true, test: { name, include, exclude } });

export default defineConfig({
  test: {
    globalSetup: ['test/support/global-setup.ts'],
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 2,
    projects: [
      project('service', ['src/**/*.spec.ts', 'test/**/*.spec.ts'], ['test/browser', 'test/interop']),
      project('browser', ['test/browser/*.spec.ts']),
      project('interop', ['test/interop/*.spec.ts']),
    ],
  },
});
