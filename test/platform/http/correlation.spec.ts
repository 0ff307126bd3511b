import { expect, it } from 'vitest';
import { startPing } from '../../support/ping.js';
import { startService } from '../../support/service.js';

const service = await startService([(await startPing()).realm('alpha')]);
const [TRACE, SPAN] = ['4bf92f3577b34da6a3ce929d0e0e4736', '00f067aa0ba902b7'];
const TRANSACTION = '6e1c3f0a-52b7-4c1e-9d55-0b1f3c7a9e21-4711/0/1';
const REFUSED = '/realms/alpha/consent?consent_request=x';

it.each([REFUSED, '/nowhere', '/realms/%zz/jwks'])('puts both ids on every line about %s', async (path) => {
  const { logs } = await service.fetch(path, {
    headers: { traceparent: `00-${TRACE}-${SPAN}-01`, 'X-ForgeRock-TransactionId': TRANSACTION },
  });
  expect(logs).not.toEqual([]);
  for (const line of logs) expect(line).toMatchObject({ trace_id: TRACE, transaction_id: TRANSACTION });
});

it('reads the trace id of a later version', async () => {
  const { logs } = await service.fetch(REFUSED, { headers: { traceparent: `01-${TRACE}-${SPAN}-01-more` } });
  expect(logs[0].trace_id).toBe(TRACE);
});

it.each([
  {},
  { traceparent: `00-${'0'.repeat(32)}-${SPAN}-01` },
  { traceparent: `00-${TRACE}-${'0'.repeat(16)}-01` },
  { traceparent: `ff-${TRACE}-${SPAN}-01` },
  { traceparent: `00-${TRACE}-${SPAN}-01-more` },
  { traceparent: `00-${TRACE.toUpperCase()}-${SPAN}-01` },
  { 'x-forgerock-transactionid': 'a'.repeat(129) },
  { 'x-forgerock-transactionid': 'a","level":"error' },
  { 'x-forgerock-transactionid': 'eyJhbGciOiJub25lIn0.e30.' },
  { 'x-forgerock-transactionid': '' },
])('logs no id for %j', async (headers) => {
  const { logs, status } = await service.fetch(REFUSED, { headers });
  expect(status).toBe(400);
  expect(JSON.stringify(logs)).not.toMatch(/trace_id|transaction_id/);
});
