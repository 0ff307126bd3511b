import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { readConfiguration } from '../../src/cli/configuration.js';
import { readEnvFile } from '../../src/platform/config/env-file.js';
import { OAuthSettings } from '../../src/oauth/oauth-settings.js';

const names = readEnvFile('.env.example').assignments.map(({ name }) => name);

it('.env.example has every setting, at its default', async () => {
  expect(names.toSorted()).toEqual([...Object.keys(new OAuthSettings()), 'POSTGRES_PASSWORD'].sort());
  expect((await readConfiguration({}, '.env.example')).settings).toEqual(new OAuthSettings());
});

it('docker-compose.yml migrates a healthy Postgres before it serves, with settings that are valid', async () => {
  const { services } = parse(
    readFileSync('docker-compose.yml', 'utf8').replace(/\$\{(\w+):\?[^}]*}/g, (_, name) =>
      names.includes(name) ? 'secret' : '${MISSING}',
    ),
    { merge: true },
  );
  expect(services).toMatchObject({
    postgres: {
      environment: { POSTGRES_USER: 'consentry', POSTGRES_PASSWORD: 'secret' },
      healthcheck: { test: expect.arrayContaining(['pg_isready']) },
    },
    migrate: { command: ['migrate'], depends_on: { postgres: { condition: 'service_healthy' } } },
    consentry: { depends_on: { migrate: { condition: 'service_completed_successfully' } } },
  });
  for (const { environment, volumes } of [services.migrate, services.consentry]) {
    const { settings } = await readConfiguration(
      { ...environment, KEY_ENCRYPTION_SECRET: 'x'.repeat(32) },
      '.env.example',
    );
    expect(settings).toMatchObject({
      HOST: '0.0.0.0',
      PORT: 8080,
      DATABASE_URL: 'postgres://consentry@postgres:5432/consentry?password=secret',
    });
    // So CONFIG_FILE=config/realms.yaml names the same file on the host and in the container.
    const [, folder] = /^WORKDIR (.*)(?![^]*^WORKDIR)/m.exec(readFileSync('Dockerfile', 'utf8'));
    expect(volumes).toEqual([`./config:${folder}/config:ro`]);
  }
});

it('the image, npm start and npx consentry serve are one command, with no flags for Node', () => {
  const entrypoint = JSON.parse(/^ENTRYPOINT (.*)$/m.exec(readFileSync('Dockerfile', 'utf8'))[1]);
  const { bin, scripts } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect([[...entrypoint, 'serve'].join(' '), scripts.start]).toEqual(
    Array(2).fill(`node ${bin.consentry} serve`),
  );
});

it('the README names the versions of Node that engines allows', () => {
  const versions = (text) => text.match(/\d+\.\d+/g);
  const { engines } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(versions(/# Node .*/.exec(readFileSync('README.md', 'utf8'))[0])).toEqual(versions(engines.node));
});
