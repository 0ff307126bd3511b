import { Validator } from '@seriousme/openapi-schema-validator';
import { expect, it } from 'vitest';
import { runNode } from '../support/command.js';
import { breachesOf, faultsAt, OPENAPI } from '../support/contract.js';
import { startService } from '../support/service.js';

const service = await startService(null, { CONFIG_FILE: 'examples/decisions.yaml' });

const operations = Object.entries(OPENAPI.paths).flatMap(([path, verbs]) =>
  Object.entries(verbs).map(([verb, operation]) => ({ path, verb, ...operation })),
);

it('is up to date with the routes', async () => {
  const printing = runNode(['dist/src/print-openapi.js'], {});
  expect([await printing.exited, printing.stderr]).toEqual([0, '']);
  await expect(printing.stdout).toMatchFileSnapshot('../../openapi/openapi.json');
});

it('is valid OpenAPI 3.1, and is the one that is served', async () => {
  expect(await new Validator().validate(structuredClone(OPENAPI))).toEqual({ valid: true });
  expect((await service.fetch('/openapi.json')).json).toEqual(OPENAPI);
});

it.each(operations.filter(({ path }) => path.includes('/realms')))(
  '$verb $path has examples that fit its schemas',
  ({ path, verb, requestBody, responses }) => {
    const parts = [
      [['requestBody'], requestBody],
      ...Object.entries(responses).map(([code, response]) => [['responses', code], response]),
    ];
    for (const [place, part] of parts) {
      for (const [type, { example }] of Object.entries(part?.content ?? {}).filter(
        ([each]) => each !== 'text/html',
      )) {
        expect(faultsAt(['paths', path, verb, ...place, 'content', type, 'schema'], example)).toEqual([]);
      }
    }
  },
);

it.each(
  operations.filter(
    ({ verb, path, requestBody }) => verb === 'post' && path.startsWith('/v1') && requestBody,
  ),
)('takes the example for $path', async ({ path, requestBody, responses }) => {
  const { status } = await service.admin(
    'POST',
    path.replace('/v1/realms/{realm}', '/alpha'),
    requestBody.content['application/json'].example,
  );
  expect([String(status), 'default']).toEqual(Object.keys(responses));
});

it('notices an answer that departs from it', () => {
  const answer = (status, json) =>
    breachesOf('GET', '/health/live', {
      status,
      json,
      headers: new Headers({ 'content-type': 'application/json' }),
    });
  expect([
    answer(200, { status: 'ok' }),
    answer(200, { status: 'ok', more: 1 }).length,
    answer(201, {}).length,
  ]).toEqual([[], 1, 1]);
});
