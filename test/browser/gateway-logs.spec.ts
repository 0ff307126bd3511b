import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { connect as connectPlainly } from 'node:net';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { expect, it } from 'vitest';
import { freePort } from '../../src/platform/free-port.js';
import { serve } from '../support/loopback-server.js';
import { startNginx } from './nginx.js';

const [JWT, TOKEN] = ['eyJhbGciOiJSUzI1NiJ9.eyJzdWIiOiJhIn0.c2ln', `consent-${'T'.repeat(43)}`];
const PAGE = '/consentry/realms/alpha/consent';
const QUERY = `consent_request=${JWT}&consent_request_uri=${TOKEN}`;

async function startGateway(upstream, level) {
  const port = await freePort();
  const addresses = {
    '127.0.0.1:8081': upstream,
    '127.0.0.1:8082': upstream,
    'listen 443': `listen 127.0.0.1:${port}`,
  };
  const { nginx, folder, cert } = await startNginx(['nginx.conf'], addresses, port, level);

  return {
    async statusOf(line, header = 'X-None: 1', tls = true) {
      const socket = (tls ? connect : connectPlainly)({
        host: '127.0.0.1',
        port,
        servername: 'localhost',
        ca: cert,
      });
      socket.write(
        `${line} HTTP/1.1\r\nHost: localhost\r\nReferer: https://localhost${PAGE}?${QUERY}\r\n${header}\r\n\r\n`,
      );
      const [answer] = await once(socket, 'data');
      socket.destroy();
      return Number(String(answer).split(' ')[1]);
    },
    async logs() {
      nginx.kill('SIGQUIT');
      await once(nginx, 'exit');
      const files = readdirSync(folder).filter((name) => name.endsWith('.log'));
      return files.map((name) => readFileSync(join(folder, name), 'utf8')).join('');
    },
  };
}
const leaksIn = (logs) =>
  logs
    .split('\n')
    .filter((line) => /eyJ|TTTT/.test(line))
    .map((line) => line.slice(0, 200));

it.each(['error', 'info', 'debug'])(
  'logs no JWT or pushed token, with the main error log at %s',
  async (level) => {
    const { statusOf, logs } = await startGateway(`127.0.0.1:${await freePort()}`, level);
    expect([
      await statusOf(`GET ${PAGE}?${QUERY}`),
      await statusOf(`POST ${PAGE}?${QUERY}`, 'Content-Length: 300000'),
      await statusOf(`GET ${PAGE}?${QUERY}${'x'.repeat(66_000)}`),
      await statusOf(`GET ${PAGE}?${QUERY}`, `Cookie: ${'x'.repeat(66_000)}`),
      await statusOf(`GET ${PAGE}?${QUERY}`, 'Host: twice'),
      await statusOf(`GET ${PAGE}?${QUERY}`, undefined, false),
      await statusOf(`GET /../?${QUERY}`),
      await statusOf(`GET /realms/alpha/consent?${QUERY}`),
      await statusOf(`GET ${PAGE}%3F${QUERY}`),
      await statusOf(`GET ${PAGE}/${TOKEN}`),
      await statusOf(`GET /${JWT}`),
    ]).toEqual([502, 413, 414, 400, 400, 400, 400, 404, 502, 502, 404]);
    const written = await logs();
    expect(leaksIn(written)).toEqual([]);
    expect(written).toMatch(/GET \/consent 502 upstream="127\.0\.0\.1:\d+/);
  },
);

it('logs none when an instance dies while it answers', async () => {
  const { statusOf, logs } = await startGateway(
    new URL(await serve(({ socket }) => socket.destroy())).host,
    'error',
  );
  expect(await statusOf(`GET ${PAGE}?${QUERY}`)).toBe(502);
  expect(leaksIn(await logs())).toEqual([]);
});
