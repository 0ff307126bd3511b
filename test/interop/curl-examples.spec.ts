import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { SERVICE_TOKEN, startService } from '../support/service.js';

const service = await startService(null, { CONFIG_FILE: 'examples/decisions.yaml' });
const env = { PATH: process.env.PATH, API: `${service.url}/v1/realms/alpha`, TOKEN: SERVICE_TOKEN };

const pages = readdirSync('docs').flatMap((file) => (file.endsWith('.md') ? `docs/${file}` : []));
const examples = ['README.md', ...pages].flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/```sh\n(curl [^`]+)```\n\n```json\n([^`]+)```/g)].map(
    ([, command, answer]) => ({ page, command, answer }),
  ),
);

it('finds the examples', () => {
  expect(examples.map(({ page }) => page)).toEqual(
    expect.arrayContaining(['README.md', 'docs/api.md', 'docs/decisions.md']),
  );
});

it.each(examples)('runs curl example %# in $page, and gets the answer shown', async ({ command, answer }) => {
  const { stdout } = await promisify(execFile)('sh', ['-c', command], { env });
  const expected = JSON.parse(answer, (_, value) => (value === '…' ? expect.any(String) : value));
  expect(JSON.parse(stdout)).toEqual(expected);
});
