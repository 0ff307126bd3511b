import { expect, it } from 'vitest';
import { ClientDocument } from '../../clients/client.document.js';
import { buildDto } from '../../platform/validation/build-dto.js';
import { Nested, NestedMap } from '../../platform/validation/nested.js';
import { RealmDocument } from './realm.document.js';
import { hideSecrets, keepSecrets, restoreSecrets, Secret, splitSecrets } from './secrets.js';

const realm = buildDto(RealmDocument, {
  consent: { shared_secret: 'hush 1', lookup: { secret: 'hush 2' } },
  remote_consent_agent: { shared_secret: 'hush 3' },
  webhooks: [
    { id: 'a', secret: 'hush 4', previous_secret: 'hush 5' },
    { id: 'b', secret: 'hush 6' },
  ],
});
const client = buildDto(ClientDocument, {
  client_secret: 'hush 1',
  previous_client_secret: 'hush 2',
  remote_consent_agent: { shared_secret: 'hush 3' },
});

it('seals each secret under the name that the releases gave it', () => {
  expect(splitSecrets(realm).secrets).toEqual({
    shared_secret: 'hush 1',
    lookup_secret: 'hush 2',
    agent_secret: 'hush 3',
    'webhook a secret': 'hush 4',
    'webhook a previous_secret': 'hush 5',
    'webhook b secret': 'hush 6',
  });
  expect(splitSecrets(client).secrets).toEqual({
    client_secret: 'hush 1',
    previous_client_secret: 'hush 2',
    agent_secret: 'hush 3',
  });
});

it.each([
  [RealmDocument, realm],
  [ClientDocument, client],
])('hides every secret, and has each again from storage and after a PUT (%#)', (type, document) => {
  const { visible, secrets } = splitSecrets(document);
  expect(buildDto(type, restoreSecrets(type, visible, secrets))).toEqual(document);
  expect(buildDto(type, keepSecrets(visible, document))).toEqual(document);
  expect(JSON.stringify([visible, hideSecrets(document)])).not.toContain('hush');
});

it("keeps a webhook's secrets by its id, and not by its place in the list", () =>
  expect(keepSecrets({ webhooks: [{ id: 'b' }, { id: 'c' }] }, realm)).toEqual({
    webhooks: [{ id: 'b', secret: 'hush 6' }, { id: 'c' }],
  }));

class Account {
  @Secret() password?: string;
}

it('needs no more than the mark on a new property', () => {
  class Directory {
    @NestedMap(Account) accounts?: object;
  }
  expect(splitSecrets(buildDto(Directory, { accounts: { one: { password: 'hush' } } }))).toEqual({
    visible: { accounts: { one: {} } },
    secrets: { password: 'hush' },
  });
});

it('never lets one secret take the place of another', () => {
  class Pair {
    @Nested(Account) first?: object;
    @Nested(Account) second?: object;
  }
  expect(() => splitSecrets(buildDto(Pair, { first: {}, second: {} }))).toThrow(
    'Two secrets are sealed as password',
  );
});
