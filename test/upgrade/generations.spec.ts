import { expect, it } from 'vitest';
import { Generations } from '../../src/clients/storage/generations.js';
import { Transactions } from '../../src/platform/database/transactions.js';
import { sha256 } from '../../src/platform/secrets.js';
import { FORMATS } from './support/formats.js';
import { upgrade } from './support/upgrade.js';

it('keeps void the flows of a realm that 0.2.0 deleted, whether or not it created it again', async () => {
  const format = FORMATS.find(({ name }) => name === 'format-2');
  const deleted = Math.floor(Date.parse(format.recorded.recorded_at) / 1000) - 60;
  const times = `to_timestamp(${deleted}), to_timestamp(${deleted + 2 * 86_400})`;
  const { app } = await upgrade({
    ...format,
    dump: `${format.dump}
      INSERT INTO public.deleted_realms VALUES ('${sha256('bank')}', ${times}), ('${sha256('ended')}', ${times});
      INSERT INTO public.incarnations VALUES ('bank', '', 5, to_timestamp(${deleted}), NULL);`,
  });

  const flows = [
    [false, { realm_id: 'bank', revision: 4 }],
    [false, { realm_id: 'bank', revision: 5, iat: deleted - 1 }],
    [true, { realm_id: 'bank', revision: 5, iat: deleted }],
    [false, { realm_id: 'ended', revision: 500, iat: deleted - 1 }],
    [true, { realm_id: 'ended', revision: 500, iat: deleted }],
  ];
  const origins = flows.map(([, origin]) => ({ client_id: 'any', ...origin }));
  expect(await app.get(Transactions).run((tx) => app.get(Generations).areCurrent(tx, origins))).toEqual(
    flows.map(([isCurrent]) => isCurrent),
  );
});
