import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readConfiguration } from '../../../src/cli/configuration.js';
import { consentry } from '../../support/command.js';
import { emptyDatabase } from '../../support/database.js';
import { tempFile, tempFolder } from '../../support/files.js';

const read = (file, env = {}) => readConfiguration(env, tempFile('.env', file));
const faultsOf = (file, env = {}) =>
  read(file, env).then(
    () => [],
    (error) => error.faults,
  );
const RANDOM = 'hunter'.repeat(6);
const REFERENCE = '${A_SECRET_THAT_THE_PLATFORM_PROVIDES}';

it.each([
  ['${A}/b', 'a/b'],
  ['$A/b', 'a/b'],
  ['"${A} b" # $UNSET', 'a b'],
  ["'${A}'", '${A}'],
  ['$${A}', '${A}'],
  ['"\\${A}"', '${A}'],
  ['${BOTH}', 'environment'],
  ['${LITERAL}', '$A'],
  ['${UNSET:-b}${EMPTY:-c}${A:-d}', 'bca'],
  ['${UNSET-b}${EMPTY-c}', 'b'],
  ['${A:+b}${EMPTY:+c}${EMPTY+d}${UNSET+e}', 'bd'],
  ['${UNSET:-${A}}/${A:?set it}', 'a/a'],
  ['5$ or $5', '5$ or $5'],
])('expands %s to %s', async (written, value) => {
  const file = `A=a\nEMPTY=\nBOTH=file\nLITERAL='$A'\nDATA_DIR=${written}\nTZ=\${A}\${BOTH}\${LITERAL}`;
  expect(await read(file, { BOTH: 'environment' })).toMatchObject({
    settings: { DATA_DIR: value },
    warnings: [],
  });
});

it('expands the issuer, and nothing that comes from the environment', async () => {
  const file = 'BASE=https://as.example\nAS_ISSUER=${BASE}/am\nAS_JWKS_URI=${AS_ISSUER}/keys';
  expect(await read(file, { DATA_DIR: '${BASE}' })).toMatchObject({
    settings: { DATA_DIR: '${BASE}' },
    realms: [{ issuer: 'https://as.example/am', consent: { jwks_uri: 'https://as.example/am/keys' } }],
  });
});

describe('a reference to a variable that is not set', () => {
  it.each([
    'PUBLIC_URL=${UNSET}/consent',
    'PORT=${UNSET}\nUNSET=1',
    'DATA_DIR=${UNSET:?set it}',
    'ADMIN_TOKENS=${UNSET}',
    'ADMIN_TOKENS=${UNSET}${UNSET}${UNSET}${UNSET}',
    `SERVICE_TOKENS=${RANDOM},${'${UNSET}'.repeat(4)}`,
    'KEY_ENCRYPTION_SECRET=${UNSET}-and-too-little-besides-it',
  ])('stops the start, with one fault: %s', async (file) => {
    expect(await faultsOf(file)).toEqual([
      expect.stringMatching(/line 1: \w+ refers to UNSET, which is not set/),
    ]);
  });

  it('cannot be a secret of the config file', async () => {
    const text = 'realms: [{id: a, issuer: "https://as.example", consent: {shared_secret: ${AGENT}}}]';
    expect(await faultsOf(`AGENT=${REFERENCE}`, { CONFIG_FILE: tempFile('realms.yaml', text) })).toEqual([
      expect.stringContaining('AGENT refers to A_SECRET'),
    ]);
  });

  it('stays in a value that is valid with it, with a warning', async () => {
    expect(
      await read('AS_AGENT_ID=${UNSET}\nAS_ISSUER=https://as.example\nAS_JWKS_URI=https://as.example/k'),
    ).toMatchObject({
      settings: { AS_AGENT_ID: '${UNSET}' },
      warnings: [expect.stringContaining('line 1: AS_AGENT_ID refers to UNSET')],
    });
  });

  it('does not matter on a line that the environment overrides', async () => {
    expect((await read('PORT=${UNSET:?}', { PORT: '1' })).warnings).toEqual([]);
  });
});

describe('a secret of the config file', () => {
  const withSecret = (secret) => ({
    CONFIG_FILE: tempFile(
      'realms.yaml',
      `realms: [{id: a, issuer: "https://as.example", clients: [{client_id: c, client_secret: "${secret}"}]}]`,
    ),
    Y: RANDOM,
    lower: RANDOM,
  });
  const UNEXPANDED = expect.stringContaining(
    'realms[0].clients[0].client_secret has the text of a reference',
  );

  it.each([
    ['${Z:-}', ''],
    ['${Y:?must be set}', ''],
    ['app-${Z-other}', ''],
    ['$Y', ''],
    ['$lower', ''],
    ['$UNSET_SECRET', ''],
    ['${X}', 'X=$NOPE'],
  ])('stops the start as %s', async (secret, file) => {
    expect(await faultsOf(file, withSecret(secret))).toContainEqual(UNEXPANDED);
  });

  it('brings a warning if there is enough beside the reference', async () => {
    expect((await read('', withSecret(`${RANDOM}-$Y`))).warnings).toEqual([UNEXPANDED]);
  });

  it.each(['pa$Y', 'pa$$WORD', '$ecret', '$X7K2P9', '$2a$10$ABC'])('may be %s', async (client_secret) => {
    expect(await read('', withSecret(client_secret))).toMatchObject({
      realms: [{ clients: [{ client_secret }] }],
      warnings: [],
    });
  });
});

it.each(['$$b', '$hunter', '$A', '${', '${!}'])(
  'keeps a secret with %s whole, and quotes none of it',
  async (end) => {
    const { settings, warnings } = await read(`\nADMIN_TOKENS=${RANDOM}${end}`, { A: 'a' });
    expect(settings.ADMIN_TOKENS).toEqual([RANDOM + end]);
    expect(warnings).toEqual([expect.stringMatching(/line 2: ADMIN_TOKENS is taken as it is written/)]);
    expect(warnings[0]).not.toContain('hunter');
  },
);

it.each([
  'PUBLIC_URI',
  'SERVICE_TOKEN',
  'MAX_CONCURRENT_REQUEST',
  'DATABASE_SSL',
  'PGPASSWD',
  'port',
  'PORT_FILE',
])('warns of %s, which is no setting', async (name) => {
  expect((await read(`${name}=1`)).warnings).toEqual([
    expect.stringMatching(`line 1: ${name} is not a setting, and nothing refers to it$`),
  ]);
});

it('does not warn of a variable that something reads, nor quote a stray secret', async () => {
  const config = tempFile('realms.yaml', 'realms: [{id: ${REALM}, issuer: ${ISSUER}}]');
  const lines = [
    `CONFIG_FILE=${config}`,
    'BASE=a',
    'REALM=${BASE}',
    `ISSUER_FILE=${tempFile('issuer', 'https://as.example')}`,
    `ADMIN_TOKENS_FILE=${tempFile('tokens', RANDOM)}`,
    ...[
      'PGSSLMODE=disable',
      'no_proxy=a',
      'TZ=UTC',
      'NODE_ENV=production',
      'POSTGRES_PASSWORD=a',
      'aHVudGVyMg==',
    ],
  ];
  expect((await read(lines.join('\n'))).warnings).toEqual([]);
});

it('warns of a variable that is set twice', async () => {
  expect(await read('PORT=\nPORT=1\nPORT=2')).toMatchObject({
    settings: { PORT: 2 },
    warnings: [expect.stringContaining('line 3: PORT is set again')],
  });
});

it('keeps to a database in a folder that is named by the text of a reference', async () => {
  const folder = join(tempFolder(), '${A}');
  mkdirSync(folder);
  writeFileSync(join(folder, 'secrets.json'), '{}');
  expect(await read(`A=a\nDATA_DIR=${folder}`)).toMatchObject({
    settings: { DATA_DIR: folder },
    warnings: [expect.stringContaining('DATA_DIR is taken as it is written')],
  });
});

it('opens what was encrypted under the text of a reference, and encrypts it under the value', async () => {
  const env = {
    DATABASE_URL: await emptyDatabase(),
    MIGRATE_ON_START: 'true',
    PORT: '0',
    AS_ISSUER: 'https://as.example',
    AS_JWKS_URI: 'https://as.example/keys',
    [REFERENCE.slice(2, -1)]: RANDOM,
  };
  async function keysUnder(written) {
    const command = consentry(['serve'], {
      ...env,
      ENV_FILE: tempFile('.env', `KEY_ENCRYPTION_SECRET=${written}`),
    });
    const { keys } = await (await fetch(`${await command.ready()}/realms/default/jwks`)).json();
    await command.stop();
    return keys;
  }
  const keys = await keysUnder(`'${REFERENCE}'`);
  expect(keys).toHaveLength(2);
  expect(await keysUnder(REFERENCE)).toEqual(keys);
  expect(await keysUnder(RANDOM)).toEqual(keys);
  await expect(keysUnder(`'${REFERENCE}'`)).rejects.toThrow('KEY_ENCRYPTION_SECRET does not open');
});

it('never opens with a reference that is too short to have been a secret', async () => {
  const { settings } = await read('KEY_ENCRYPTION_SECRET=${KEY}', { KEY: RANDOM });
  expect([settings.KEY_ENCRYPTION_SECRET, settings.unexpandedSecrets]).toEqual([[RANDOM], undefined]);
});

it('shows a warning in doctor', async () => {
  const command = consentry(['doctor'], {
    DATABASE_URL: await emptyDatabase(),
    KEY_ENCRYPTION_SECRET: RANDOM,
    ENV_FILE: tempFile('.env', 'PORT=1\nPORT=2'),
  });
  await command.exited;
  expect(command.stdout).toMatch(/note .*line 2: PORT is set again/);
});
