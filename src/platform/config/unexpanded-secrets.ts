import type { Doubt } from './env-expansion.js';
import { type Assignment, tidy } from './env-file.js';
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

/** A secret that is little more than the text `${NAME}` can be guessed, so that doubt is a fault. */
export function findGuessableSecrets(
  doubts: Doubt[],
  settings: Settings,
  listOthers: () => string[],
): string[] {
  const { KEY_ENCRYPTION_SECRET, ADMIN_TOKENS, SERVICE_TOKENS } = settings;
  const isGuessable = (reference: string) =>
    [KEY_ENCRYPTION_SECRET, ADMIN_TOKENS, SERVICE_TOKENS, listOthers()]
      .flat()
      .some(
        (secret) =>
          secret.includes(reference) && secret.replace(/\$\{.*?\}|\$\w+/g, '').length < SHORTEST_SECRET,
      );
  return doubts.filter(({ unset }) => unset && isGuessable(unset)).map(({ text }) => text);
}
