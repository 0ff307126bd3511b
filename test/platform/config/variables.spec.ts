import { describe, expect, it } from 'vitest';
import { readConfiguration } from '../../../src/cli/configuration.js';
import { tempFile, tempFolder } from '../../support/files.js';

const settingsOf = async (env, file = '') => (await readConfiguration(env, tempFile('.env', file))).settings;
const faultsOf = (env, file = '') =>
  settingsOf(env, file).then(
    () => [],
    (error) => error.faults ?? Promise.reject(error),
  );
const [ONE, TWO] = ['1', '2'].map((digit) => `hunter${digit.repeat(32)}`);
const secret = (content) => tempFile('secret', content);

it('takes a word in any letter case', async () => {
  expect(await settingsOf({ LOG_LEVEL: 'WARN' }, 'KEY_PROVIDER=Database')).toMatchObject({
    LOG_LEVEL: 'warn',
    KEY_PROVIDER: 'database',
  });
});

describe('a variable that Node reads at its launch', () => {
  it.each([
    'NODE_OPTIONS',
    'NODE_TLS_REJECT_UNAUTHORIZED',
    'SSL_CERT_FILE',
    'OPENSSL_CONF',
    'UV_THREADPOOL_SIZE',
  ])('is refused in .env, unless the environment has it too: %s', async (name) => {
    expect(await faultsOf({}, `${name}=0`)).toEqual([expect.stringContaining(`${name} has no effect`)]);
    expect(await faultsOf({ [name]: '0' }, `${name}=0`)).toEqual([]);
  });

  it('must name certificates if it is NODE_EXTRA_CA_CERTS', async () => {
    expect(await faultsOf({}, 'NODE_EXTRA_CA_CERTS=nowhere')).toEqual(['NODE_EXTRA_CA_CERTS: no such file']);
    expect(await faultsOf({}, `NODE_EXTRA_CA_CERTS=${secret('text')}`)).toEqual([
      expect.stringMatching(/PEM/),
    ]);
  });

  it('is told from those that do no harm, none of which reaches the process', async () => {
    const before = { ...process.env };
    const file =
      'NODE_ENV=production\nTZ=Asia/Tokyo\nPOSTGRES_PASSWORD=a\nPGDATA=b\nNODE_NAME=c\nHTTPS_PROXY=d';
    expect(await faultsOf({}, file)).toEqual([]);
    expect({ ...process.env }).toEqual(before);
  });
});

describe('NAME_FILE', () => {
  it.each([
    ['a final newline', `${ONE},${TWO}\n`],
    ['a byte-order mark and a line for each', `\uFEFF${ONE}\r\n${TWO}\r\n`],
    ['UTF-16', Buffer.from(`\uFEFF${ONE},${TWO}\r\n`, 'utf16le')],
  ])('gives each secret setting, from a file with %s', async (_, content) => {
    const path = secret(content);
    const env = {
      ADMIN_TOKENS_FILE: path,
      SERVICE_TOKENS_FILE: path,
      DATABASE_URL_FILE: secret('postgres://u:p@db/d\n'),
    };
    expect(await settingsOf(env, `KEY_ENCRYPTION_SECRET_FILE=${path}`)).toMatchObject({
      ADMIN_TOKENS: [ONE, TWO],
      SERVICE_TOKENS: [ONE, TWO],
      KEY_ENCRYPTION_SECRET: [ONE, TWO],
      DATABASE_URL: 'postgres://u:p@db/d',
    });
  });

  it.each([
    [{ ADMIN_TOKENS_FILE: ONE }, /^ADMIN_TOKENS_FILE: no such file/],
    [{ ADMIN_TOKENS_FILE: ONE.repeat(10) }, /^ADMIN_TOKENS_FILE: cannot be read/],
    [{ ADMIN_TOKENS_FILE: tempFolder() }, /^ADMIN_TOKENS_FILE: is a folder/],
    [{ ADMIN_TOKENS_FILE: secret(' \n') }, /^ADMIN_TOKENS_FILE: the file is empty/],
    [{ ADMIN_TOKENS_FILE: secret('hunter') }, /^ADMIN_TOKENS must be tokens/],
    [
      { ADMIN_TOKENS_FILE: secret(ONE), ADMIN_TOKENS: TWO },
      /^ADMIN_TOKENS and ADMIN_TOKENS_FILE are both set/,
    ],
    [{ DATABASE_URL_FILE: secret('postgres://db/d\nhunter') }, /^DATABASE_URL_FILE: .* one line/],
  ])('is refused with its cause, and no value (%#)', async (env, cause) => {
    const faults = await faultsOf(env);
    expect(faults).toEqual([expect.stringMatching(cause)]);
    expect(faults.join()).not.toContain('hunter');
  });

  it.each([
    [{ ADMIN_TOKENS_FILE: secret(ONE) }, `ADMIN_TOKENS=${TWO}`],
    [{ ADMIN_TOKENS: ONE }, `ADMIN_TOKENS_FILE=${secret(TWO)}`],
    [{ ADMIN_TOKENS: ONE, ADMIN_TOKENS_FILE: secret(`${ONE}\n`) }, ''],
  ])('may stand beside NAME if they agree, or if one is only in .env (%#)', async (env, file) => {
    expect((await settingsOf(env, file)).ADMIN_TOKENS).toEqual([ONE]);
  });

  describe.each([
    [
      'YAML',
      (name) =>
        `# \${UNUSED}\nrealms: [{id: a, issuer: "https://as.example", consent: {shared_secret: \${${name}}}}]`,
    ],
    [
      'JSON',
      (name) =>
        JSON.stringify({
          realms: [{ id: 'a', issuer: 'https://as.example', consent: { shared_secret: `\${${name}}` } }],
        }),
    ],
  ])('for a reference in %s', (_, textFor) => {
    const config = (name) => ({ CONFIG_FILE: tempFile('realms', textFor(name)), UNUSED_FILE: 'nowhere' });
    const secretOf = async (env) =>
      (await readConfiguration({ ...config('AGENT'), ...env })).realms[0].consent.shared_secret;

    it('is read where NAME is not set', async () => {
      expect(await secretOf({ AGENT_FILE: secret(`${ONE}\n`) })).toBe(ONE);
      expect(await secretOf({ AGENT: TWO, AGENT_FILE: 'nowhere' })).toBe(TWO);
    });

    it('is refused if it cannot be read, and is never CONFIG_FILE', async () => {
      expect((await faultsOf({ ...config('AGENT'), AGENT_FILE: 'nowhere' }))[0]).toMatch(
        /line \d: AGENT_FILE: no such file/,
      );
      expect((await faultsOf(config('CONFIG')))[0]).toMatch(/the variable CONFIG is not set/);
    });
  });
});
