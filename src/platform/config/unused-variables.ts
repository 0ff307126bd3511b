import type { Assignment } from './env-file.js';
import { isLibpqVariable } from './postgres/unsupported-variables.js';
import { SECRET_VARIABLES } from './secret-file.js';

/** Read for the driver, by Node or by docker-compose.yml. */
const OF_OTHERS = [
  /^PG(HOST|PORT|USER|PASSWORD|PASSFILE|DATABASE|OPTIONS|APPNAME|REQUIRESSL|SSL(MODE|ROOTCERT|CERT|KEY|NEGOTIATION))$/,
  /^(NODE_\w+|TZ|https?_proxy|no_proxy)$/,
  /^(COMPOSE_\w+|POSTGRES_PASSWORD)$/,
];

/** Warns of each line that is no setting, and that neither another line nor the config file refers to. */
export function listUnusedVariables(
  assignments: Assignment[],
  settingNames: string[],
  referred: string[],
): string[] {
  const inFile = assignments.flatMap(({ template }) => template?.match(/(?<=\$\{?)\w+/g) ?? []);
  const files = [...SECRET_VARIABLES, ...referred].map((name) => `${name}_FILE`);
  const used = new Set([...settingNames, ...referred, ...inFile, ...files]);
  const isUsed = (name: string) =>
    used.has(name) || isLibpqVariable(name) || OF_OTHERS.some((names) => names.test(name));
  return (
    assignments
      // A stray line of base64 reads as a name with at most a = for its value, and must not be quoted.
      .filter(({ name, written }) => /[^=]/.test(written) && !isUsed(name))
      .map(({ at, name }) => `${at}: ${name} is not a setting, and nothing refers to it`)
  );
}
