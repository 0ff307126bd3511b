import { own } from '../json.js';
import { formatPath, type Path } from '../validation/fault.js';
import type { Doubt } from './env-expansion.js';
import { type Assignment, type Environment, tidy } from './env-file.js';
import { type Settings, SHORTEST_SECRET, splitList } from './settings.js';

/** What releases up to 0.2.0, which expanded nothing, may have encrypted with. They refused a short secret. */
export function listUnexpandedSecrets(assignments: Assignment[], settings: Settings): string[] {
  const line = assignments.findLast(({ name }) => name === 'KEY_ENCRYPTION_SECRET');
  return splitList(tidy(line?.template && line.written)).filter(
    (secret) =>
      secret.includes('$') &&
      secret.length >= SHORTEST_SECRET &&
      !settings.KEY_ENCRYPTION_SECRET.includes(secret),
  );
}

export interface ConfiguredSecret {
  path: Path;
  value: string;
}

/** Compose's forms that the config file does not have. The group is the name of a `$NAME`, unlike the end of `pa$word`. */
const OTHER_REFERENCE = /\$\{[A-Za-z_]\w*:?[-+?]|(?<![\w$])\$([A-Za-z_]\w*)/g;
const VARIABLE_NAME = /^[A-Z]+\d*(_[A-Z\d_]*)?$/;

const isGuessable = (secret: string) => secret.replace(/\$\{.*?\}|\$\w+/g, '').length < SHORTEST_SECRET;

/** A secret that is little more than the text of a reference can be guessed, so it is a fault. */
export function checkUnexpandedSecrets(
  doubts: Doubt[],
  { KEY_ENCRYPTION_SECRET, ADMIN_TOKENS, SERVICE_TOKENS }: Settings,
  configured: ConfiguredSecret[],
  environment: Environment,
): { faults: string[]; warnings: string[] } {
  const findDoubts = (secret: string) => doubts.filter(({ unset }) => unset && secret.includes(unset));
  const hasReference = (secret: string) =>
    [...secret.matchAll(OTHER_REFERENCE)].some(
      ([, name]) => !name || VARIABLE_NAME.test(name) || own(environment, name),
    );
  const faults = [
    ...KEY_ENCRYPTION_SECRET,
    ...ADMIN_TOKENS,
    ...SERVICE_TOKENS,
    ...configured.map(({ value }) => value),
  ]
    .filter(isGuessable)
    .flatMap(findDoubts)
    .map(({ text }) => text);
  const warnings: string[] = [];
  for (const { path, value } of configured)
    if (hasReference(value) && findDoubts(value).length === 0)
      (isGuessable(value) ? faults : warnings).push(
        `CONFIG_FILE: ${formatPath(path)} has the text of a reference that is not expanded; write \${NAME}, and set NAME`,
      );
  return { faults, warnings };
}
