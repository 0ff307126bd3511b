import { own } from '../json.js';
import { StartupError } from '../startup-error.js';
import { type Environment, tidy } from './env-file.js';
import { readTextFile } from './text-file.js';

const LISTS = ['KEY_ENCRYPTION_SECRET', 'ADMIN_TOKENS', 'SERVICE_TOKENS'];

/** The variables that can hold a secret, and so may be given as NAME_FILE. */
export const SECRET_VARIABLES = [...LISTS, 'DATABASE_URL', 'PGPASSWORD', 'HTTPS_PROXY', 'HTTP_PROXY'];

/** These have a meaning of their own, and are not the files of secrets named CONFIG, KEYS and so on. */
const OTHER_FILES = ['CONFIG_FILE', 'KEYS_FILE', 'ENV_FILE', 'SSL_CERT_FILE'];

/** Reads the file that NAME_FILE names, if it is set. A fault leaves the path out, in case the secret was put there. */
export function readSecretFile(name: string, environment: Environment): { value?: string; fault?: string } {
  const variable = `${name}_FILE`;
  const path = own(environment, variable);
  if (!path || OTHER_FILES.includes(variable)) return {};
  try {
    const value = tidy(readTextFile(path, variable));
    return value ? { value } : { fault: `${variable}: the file is empty` };
  } catch (error) {
    if (!(error instanceof StartupError)) throw error;
    return { fault: error.faults.join() };
  }
}

/** Gives each secret variable the content of its file. */
export function withSecretFiles(given: Environment): { environment: Environment; faults: string[] } {
  const environment = { ...given };
  const faults: string[] = [];
  for (const name of SECRET_VARIABLES) {
    const { value, fault } = readSecretFile(name, given);
    if (fault) faults.push(fault);
    if (!value) continue;
    // A start script that copies the file into the variable sets both, to the same.
    if (given[name] && given[name] !== value)
      faults.push(`${name} and ${name}_FILE are both set, and differ; keep one of the two`);
    else if (LISTS.includes(name)) environment[name] = value.replaceAll('\n', ',');
    else if (value.includes('\n')) faults.push(`${name}_FILE: the file must have one line`);
    else environment[name] = value;
  }
  return { environment, faults };
}
