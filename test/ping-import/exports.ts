import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { readConfiguredRealms } from '../../src/administration/configured-realms.js';
import { lintClient } from '../../src/clients/lint-client.js';
import { convert } from '../../src/ping-import/convert.js';
import { readConfigFile } from '../../src/platform/config/config-file.js';
import { selectWarnings } from '../../src/realms/lint/diagnostic.js';
import { lintRealm } from '../../src/realms/lint/lint-realm.js';
import { tempFile, tempFolder } from '../support/files.js';

export const ISSUER = 'http://127.0.0.1:9/am/oauth2';

export const provider = (attributes = {}) => ({
  _id: '',
  _type: { _id: 'oauth-oidc' },
  advancedOAuth2Config: { supportedScopes: ['openid|', 'read|Read your messages'], ...attributes },
  consent: { savedConsentAttribute: 'savedConsent' },
});

/** The import takes an attribute in any section, so all that a test adds go in one. */
export const client = (id, attributes = {}) => ({
  _id: id,
  _type: { _id: 'OAuth2Client' },
  coreOAuth2ClientConfig: {
    status: 'Active',
    clientType: 'Confidential',
    redirectionUris: ['https://app.example/back'],
    scopes: ['openid', 'read'],
  },
  advancedOAuth2ClientConfig: { grantTypes: ['authorization_code'], responseTypes: ['code'], ...attributes },
});

export const agent = (id, attributes = {}) => ({
  _id: id,
  _type: { _id: 'RemoteConsentAgent' },
  remoteConsentRedirectUrl: `https://${id}.example/ask`,
  publicKeyLocation: 'jwks_uri',
  jwksUri: `https://${id}.example/keys`,
  ...attributes,
});

/** An entity as Ping's REST API gives it. */
export const wrapped = (entity) =>
  Object.fromEntries(
    Object.entries(entity).map(([name, value]) => {
      if (name.startsWith('_')) return [name, value];
      return [name, name.endsWith('Config') ? wrapped(value) : { inherited: false, value }];
    }),
  );

export const byId = (...entities) => Object.fromEntries(entities.map((entity) => [entity._id, entity]));

/** Makes a folder from paths and contents. What is not text or bytes is written as JSON. */
export function folderOf(files) {
  const folder = tempFolder();
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, path), isRaw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

export function sectionOf(report, title) {
  const section = report.split('\n\n').find((each) => each.startsWith(title)) ?? '';
  return section.split('\n  - ').slice(1);
}

export const secretOf = (name) => `${name}-0123456789-0123456789-0123456789`;

/**
 * Imports a folder, sets the variables that the report lists, and reads the result as a start does. Whatever a test
 * imports has to start without a fault, and with no warning but for a default algorithm that has no key.
 */
export function importFolder(folder, { values = {}, ...request } = {}) {
  const { config, report } = convert([folder], { issuer: ISSUER, ...request });
  const variables = sectionOf(report, 'Variables').map((line) => line.split(':')[0]);
  const environment = Object.fromEntries(variables.map((name) => [name, values[name] ?? secretOf(name)]));
  const CONFIG_FILE = tempFile('config', config);
  const { realms, faults } = readConfiguredRealms({ CONFIG_FILE }, environment);
  expect(faults).toEqual([]);
  const [started] = realms;
  const ofClients = (started.clients ?? []).flatMap((each) => selectWarnings(lintClient(started, each)));
  const warnings = [...selectWarnings(lintRealm(started)), ...ofClients].map(String);
  expect(warnings).toEqual([]);

  const [realm] = readConfigFile(CONFIG_FILE, environment).content.realms;
  return {
    config,
    report,
    variables,
    environment: { ...environment, CONFIG_FILE },
    realm,
    started,
    clients: Object.fromEntries((realm.clients ?? []).map((each) => [each.client_id, each])),
    unenforced: sectionOf(report, 'Ping enforces'),
    leftOut: sectionOf(report, 'Clients left out'),
    changed: sectionOf(report, 'Other differences'),
    passedOver: sectionOf(report, 'Passed over'),
  };
}

export const importFiles = (files, request = {}) => importFolder(folderOf(files), request);

export const importAll = (entities, request = {}) =>
  importFiles({ 'export.json': { result: entities } }, request);

export const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
