import { existsSync } from 'node:fs';
import {
  type ConfiguredRealms,
  listSecrets,
  readConfiguredRealms,
} from '../administration/configured-realms.js';
import { listSigningAlgs } from '../clients/client.js';
import { FileKeyProvider } from '../keys/own/file-key.provider.js';
import { OAuthSettings } from '../oauth/oauth-settings.js';
import { Clock } from '../platform/clock.js';
import { expandAssignments, explainFaults } from '../platform/config/env-expansion.js';
import { type Environment, readEnvFile } from '../platform/config/env-file.js';
import { joinVariables } from '../platform/config/environment.js';
import { readAuthorities, trustAuthorities } from '../platform/config/extra-authorities.js';
import { launchVariableFaults } from '../platform/config/launch-variables.js';
import { isPostgresUrl } from '../platform/config/postgres/postgres-url.js';
import { withPostgresVariables } from '../platform/config/postgres/postgres-variables.js';
import { readSettings } from '../platform/config/settings.js';
import { checkUnexpandedSecrets, listUnexpandedSecrets } from '../platform/config/unexpanded-secrets.js';
import { listUnusedVariables } from '../platform/config/unused-variables.js';
import { freePort } from '../platform/free-port.js';
import { StartupError } from '../platform/startup-error.js';
import type { Fault } from '../platform/validation/fault.js';
import { listKeyNeeds } from '../realms/own-keys/key-needs.js';

export interface Configuration {
  settings: OAuthSettings;
  realms: ConfiguredRealms;
  /** What is ignored, or may not be read as it was meant. Every command shows these. */
  warnings: string[];
}

/** The file of variables to read: ENV_FILE, or else `.env` if there is one. */
export function envFileOf({ ENV_FILE }: Environment): string | undefined {
  if (ENV_FILE) return ENV_FILE;
  return existsSync('.env') ? '.env' : undefined;
}

/** Reads the settings and every file that they name, and throws all their faults at once. */
export async function readConfiguration(variables: Environment, envFile?: string): Promise<Configuration> {
  const faults: (Fault | string)[] = [];
  const attempt = async <T extends { faults: string[] }>(
    read: () => T | Promise<T>,
  ): Promise<T | undefined> => {
    try {
      const result = await read();
      faults.push(...result.faults);
      return result;
    } catch (error) {
      if (!(error instanceof StartupError)) throw error;
      faults.push(...error.faults);
      return undefined;
    }
  };

  const assignments = envFile ? ((await attempt(() => readEnvFile(envFile)))?.assignments ?? []) : [];
  const settingNames = Object.keys(new OAuthSettings());
  const file = expandAssignments(assignments, variables, settingNames);
  const joined = joinVariables(variables, file.variables);
  const { settings, faults: settingFaults } = readSettings(OAuthSettings, joined.resolved);
  const unexpanded = listUnexpandedSecrets(assignments, settings);
  if (unexpanded.length > 0) settings.unexpandedSecrets = unexpanded;
  faults.push(...file.faults, ...joined.faults, ...settingFaults);
  const warnings = file.doubts.map(({ text }) => text);
  if (envFile) faults.push(...launchVariableFaults(joined.fileOnly, envFile));

  if (settings.DATABASE_URL && isPostgresUrl(settings.DATABASE_URL)) {
    const completed = withPostgresVariables(settings.DATABASE_URL, joined);
    settings.DATABASE_URL = completed.url;
    faults.push(...completed.faults);
    warnings.push(...completed.warnings);
  }

  const { NODE_EXTRA_CA_CERTS } = joined.fileOnly;
  const authorities = NODE_EXTRA_CA_CERTS
    ? await attempt(() => ({ certificates: readAuthorities(NODE_EXTRA_CA_CERTS), faults: [] }))
    : undefined;
  const { realms = null, references = [] } =
    (await attempt(() => readConfiguredRealms(settings, joined.written))) ?? {};
  warnings.push(...listUnusedVariables(assignments, settingNames, references));

  const { KEYS_FILE } = settings;
  if (KEYS_FILE) {
    await attempt(async () => {
      const keys = await FileKeyProvider.read(KEYS_FILE, new Clock());
      return {
        faults: (realms ?? []).flatMap((realm) =>
          keys.faultsFor(realm.id, listKeyNeeds(realm, listSigningAlgs(realm, realm.clients))),
        ),
      };
    });
  }
  const ofSecrets = checkUnexpandedSecrets(file.doubts, settings, listSecrets(realms), joined.written);
  faults.push(...ofSecrets.faults);
  warnings.push(...ofSecrets.warnings);
  if (faults.length > 0) throw new StartupError(...explainFaults(faults, file.doubts));

  // Trust belongs to the whole process, so only the process's own configuration may widen it.
  if (authorities && variables === process.env) trustAuthorities(authorities.certificates);
  // The default PUBLIC_URL needs the port before the service listens.
  if (settings.PORT === 0) settings.PORT = await freePort();
  return { settings, realms, warnings };
}
