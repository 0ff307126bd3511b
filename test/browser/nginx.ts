import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterAll, vi } from 'vitest';
import { tempFolder } from '../support/files.js';
import { tlsIdentity } from '../support/tls-identity.js';

const started = [];
afterAll(() => started.forEach((nginx) => nginx.kill()));

/** Runs shipped examples, with a test's addresses in place of theirs, inside a main configuration that logs all it can. */
export async function startNginx(examples, replacements, port, level = 'error') {
  const [folder, { cert, key }] = [tempFolder(), tlsIdentity('localhost')];
  const sites = Object.entries({
    '/etc/consentry': folder,
    '/var/log/nginx': folder,
    ...replacements,
  }).reduce(
    (text, [theirs, ours]) => text.replaceAll(theirs, ours),
    examples.map((name) => readFileSync(`examples/${name}`, 'utf8')).join(''),
  );
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${kind};`,
  );
  const main = `daemon off; master_process off; pid nginx.pid; error_log error.log ${level}; events {}
    http { access_log access.log; ${temporary.join('')}\n${sites} }`;
  for (const [name, text] of Object.entries({ 'nginx.conf': main, 'tls.crt': cert, 'tls.key': key }))
    writeFileSync(join(folder, name), text);
  const nginx = spawn('nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'error.log'], {
    stdio: 'inherit',
    env: { PATH: `${process.env.PATH}:/usr/sbin` },
  });
  started.push(nginx);
  await vi.waitFor(() => once(connect(port, '127.0.0.1').end(), 'connect'), 10_000);
  return { nginx, folder, cert };
}
