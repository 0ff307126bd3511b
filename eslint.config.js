import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

// A module imports only from the rows below its own.
const LAYERS = [
  ['cli'],
  ['ping-import', 'demo'],
  ['administration', 'authorization'],
  ['remote-consent'],
  ['consent-prompt', 'connected-apps', 'webhooks'],
  ['consents'],
  ['client-authentication'],
  ['sender-constraint', 'acr-policy'],
  ['scope-policy'],
  ['request-objects'],
  ['clients'],
  ['realms'],
  ['presentation'],
  ['keys'],
  ['oauth'],
  ['platform'],
];

const layering = LAYERS.flatMap((row, depth) =>
  row.map((module) => {
    const closed = [...LAYERS.slice(0, depth + 1).flat(), 'demo'].filter((other) => other !== module);
    const pattern = { regex: `^(\\.\\./)+(${closed.join('|')})/`, message: 'Imports point down the layers.' };
    return {
      files: [`src/${module}/**/*.ts`],
      ignores: ['**/*.spec.ts'],
      rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
    };
  }),
);

export default defineConfig(
  { ignores: ['dist', '.data'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] },
  },
  {
    files: ['src/**/*.ts', 'migrations/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-extraneous-class': ['error', { allowWithDecorator: true }],
      // The classes of answers, and of Nest's options, only describe shapes: plain objects stand in for them.
      '@typescript-eslint/no-unsafe-class-instance-assignment': 'off',
      '@typescript-eslint/no-misused-spread': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  layering,
  { files: ['src/cli/demo.ts'], rules: { 'no-restricted-imports': 'off' } },
);
