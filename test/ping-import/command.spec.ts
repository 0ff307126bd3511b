import { lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { run } from '../../src/cli/run.js';
import { consentry } from '../support/command.js';
import { tempFile, tempFolder } from '../support/files.js';
import { serve } from '../support/loopback-server.js';
import { expectRefusal, startService } from '../support/service.js';
import { client, folderOf, importFolder, ISSUER, provider } from './exports.js';

const EXPORT = folderOf({
  'all.json': [
    provider({ grantTypes: ['authorization_code', 'client_credentials'] }),
    client('shop', {
      grantTypes: ['client_credentials', 'password'],
      tokenEndpointAuthMethod: 'client_secret_post',
    }),
    client('gone', { status: 'Inactive' }),
  ],
});

it('writes a file that the service decides by, and needs no settings, database or network to', async () => {
  const requests = [];
  const ping = await serve((request, response) => {
    requests.push(request.url);
    response.end();
  });
  const command = consentry(['import', EXPORT, '--issuer', ping, '--realm', 'alpha'], {
    PORT: 'none',
    DATABASE_URL: 'none',
  });
  expect(await command.exited).toBe(0);
  expect(command.stderr).toMatch(/"gone": its status.*CLIENT_SHOP_SECRET/s);

  const service = await startService(undefined, {
    CONFIG_FILE: tempFile('alpha.yaml', command.stdout),
    CLIENT_SHOP_SECRET: 'the secret',
  });
  const ask = (params) =>
    service.api('POST', '/alpha/token-requests/evaluate', {
      params: { client_id: 'shop', client_secret: 'the secret', scope: 'read', ...params },
    });
  expect((await ask({ grant_type: 'client_credentials' })).json).toMatchObject({
    allowed: true,
    scopes: ['read'],
  });
  expectRefusal(await ask({ grant_type: 'client_credentials', scope: 'write' }), 'scope.unknown');
  expect((await ask({ grant_type: 'password', username: 'a', password: 'b' })).json.error).toBe(
    'unauthorized_client',
  );
  expect(requests).toEqual([]);
});

describe('the command line', () => {
  let printed;
  let out;
  const importTo = (path, ...more) => run(['import', EXPORT, '--issuer', ISSUER, '--out', path, ...more]);

  beforeEach(() => {
    printed = '';
    out = join(tempFolder(), 'realm.yaml');
    for (const method of ['log', 'error'])
      vi.spyOn(console, method).mockImplementation((text) => (printed += text));
    onTestFinished(() => vi.restoreAllMocks());
  });

  it('is in the usage, and other commands still take no paths', async () => {
    expect(await run(['help'])).toBe(0);
    expect(printed).toContain('import <path>... --issuer <issuer> [--realm <realm>] [--out <out>] [--force]');
    expect(await run(['migrate', 'extra'])).toBe(2);
  });

  it.each([
    [['--issuer', ISSUER], 2, /at least one file/],
    [[EXPORT], 2, /--issuer is required/],
    [
      [EXPORT, '--issuer', 'https://u:hunter2@as.example'],
      2,
      /--issuer must be an http or https URL without credentials[^@]*$/,
    ],
    [[EXPORT, '--issuer', ISSUER, '--out', ''], 2, /--out must not be empty/],
    [['no\x1bsuch', '--issuer', ISSUER], 1, /no\\u001bsuch: no such file or folder/],
    [[EXPORT, '--issuer', ISSUER, '--out', join(EXPORT, 'a/b.yaml')], 1, /its folder does not exist/],
    [[EXPORT, '--issuer', ISSUER, '--out', EXPORT, '--force'], 1, /not a regular file/],
    [
      [join(EXPORT, 'all.json'), '--issuer', ISSUER, '--out', join(EXPORT, 'all.json'), '--force'],
      1,
      /is the export itself/,
    ],
    [[EXPORT, '--issuer', ISSUER, '--out', join(EXPORT, 'all.json'), '--force'], 1, /is the export itself/],
  ])('refuses %j', async (args, code, fault) => {
    expect([await run(['import', ...args]), printed]).toEqual([code, expect.stringMatching(fault)]);
  });

  it('writes JSON for a name that ends in .json, and nothing beside it', async () => {
    const folder = tempFolder();
    expect(await importTo(join(folder, 'realm.json'))).toBe(0);
    expect(
      JSON.parse(readFileSync(join(folder, 'realm.json'), 'utf8')).realms[0].clients[0].client_secret,
    ).toBe('${CLIENT_SHOP_SECRET}');
    expect(readdirSync(folder)).toEqual(['realm.json']);
  });

  it('replaces a file only with --force, and only with a whole result', async () => {
    writeFileSync(out, 'mine', { mode: 0o600 });
    expect([await importTo(out), printed]).toEqual([1, expect.stringContaining('add --force')]);
    expect(await importTo(out, '--force', tempFile('cut.json', '{"a'))).toBe(1);
    expect(readFileSync(out, 'utf8')).toBe('mine');

    symlinkSync(out, `${out}.link`);
    expect(await importTo(`${out}.link`, '--force')).toBe(0);
    expect(readFileSync(out, 'utf8')).toBe(importFolder(EXPORT).config);
    expect([statSync(out).mode & 0o777, lstatSync(`${out}.link`).isSymbolicLink()]).toEqual([0o600, true]);
  });
});
