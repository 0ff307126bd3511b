import { execFile } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { SERVICE_TOKEN, startService } from '../support/service.js';

const service = await startService(null, { CONFIG_FILE: 'examples/decisions.yaml' });
const env = { PATH: process.env.PATH, API: `${service.url}/v1/realms/alpha`, TOKEN: SERVICE_TOKEN };

const examples = readdirSync('docs')
  .filter((file) => file.endsWith('.md'))
  .flatMap((page) =>
    [...readFileSync(`docs/${page}`, 'utf8').matchAll(/```sh\n(curl [^`]+)```\n\n```json\n([^`]+)```/g)].map(
      ([, command, answer]) => ({ page, command, answer }),
    ),
  );

it('has an example on the page of each module', () => {
  expect(examples.map(({ page }) => page)).toEqual(
    expect.arrayContaining(['acr-policy.md', 'client-authentication.md', 'scope-policy.md']),
  );
});

it.each(examples)('runs curl example %# in $page, and gets the answer shown', async ({ command, answer }) => {
  const { stdout } = await promisify(execFile)('sh', ['-c', command], { env });
  const expected = JSON.parse(answer, (_, value) => (value === '…' ? expect.any(String) : value));
  expect(JSON.parse(stdout)).toEqual(expected);
});
