import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { runNode } from '../support/command.js';
import { SERVICE_TOKEN, startService } from '../support/service.js';

const BETWEEN_STEPS = '--- next step ---';

/** A text that ends in an ellipsis stands for any that begins so. */
const shown = (_, value) =>
  typeof value === 'string' && value.endsWith('…')
    ? expect.stringMatching(new RegExp(`^${value.slice(0, -1)}.`))
    : value;

it('runs the Open Banking walk-through, and gets every answer that it shows', async () => {
  const page = readFileSync('docs/open-banking.md', 'utf8');
  const [start, ...steps] = [...page.matchAll(/```sh\n([^`]+)```(?:\n\n```json\n([^`]+)```)?/g)];
  // The first step starts the two programs on fixed ports. Here they get free ones.
  const [, bank] = /node (\S+) &/.exec(start[1]);
  const [, CONFIG_FILE] = /CONFIG_FILE=(\S+)/.exec(start[1]);
  const BANK_URL = await runNode([bank], { PORT: '0' }).prints(/at (http\S+)/);
  const service = await startService(null, { CONFIG_FILE, BANK_URL });

  const script = steps.map(([, commands]) => commands).join(`echo '${BETWEEN_STEPS}'\n`);
  const env = { PATH: process.env.PATH, API: `${service.url}/v1/realms/alpha`, TOKEN: SERVICE_TOKEN };
  const { stdout } = await promisify(execFile)('bash', ['-eo', 'pipefail', '-c', script], { env });

  expect(steps.length).toBeGreaterThan(10);
  expect(stdout.split(BETWEEN_STEPS).map((output) => JSON.parse(output.trim() || 'null'))).toEqual(
    steps.map(([, , answer = 'null']) => JSON.parse(answer, shown)),
  );
});
