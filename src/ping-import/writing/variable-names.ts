import { createHash } from 'node:crypto';
import { OAuthSettings } from '../../oauth/oauth-settings.js';
import { quote } from '../../platform/quote.js';
import { formatPath } from '../../platform/validation/fault.js';
import { type Draft, listTexts } from '../draft.js';
import { findVariables, replaceVariables, type Variable } from '../variables.js';

export interface NamedVariable extends Variable {
  name: string;
  /** The settings that it stands in. */
  uses: Set<string>;
}

/** Whoever registered a client must not get the service's own secrets onto a page, by naming them in a placeholder. */
const SETTINGS = new Set(Object.keys(new OAuthSettings()));
const OF_THE_PROCESS =
  /^(?:PG[A-Z]+|(?:NODE|SSL|AWS|AZURE|GOOGLE|KUBERNETES)_\w+|\w+_PROXY|PATH|HOME|USER|PWD|SHELL|HOSTNAME|LANG|TZ)$/;

/** The variables of a realm's document, by identity. No two have one name. */
export function nameVariables({
  clients = [],
  ...realm
}: Draft & { clients?: Draft[] }): Map<string, NamedVariable> {
  const found = new Map<string, NamedVariable>();
  collect(realm, '', found);
  for (const client of clients) {
    const id = replaceVariables(client.client_id as string, ({ wantedName }) => `{${wantedName}}`);
    collect(client, ` of ${quote(id)}`, found);
  }

  separate([...found.values()]);
  return found;
}

/** Every rival for a name gets a suffix from its own identity, so that no import hands one client's secret to another. */
function separate(variables: NamedVariable[]): void {
  const claims = new Map<string, number>();
  for (const { name } of variables) claims.set(name, (claims.get(name) ?? 0) + 1);
  const rivals = variables.filter(({ name }) => claims.get(name) !== 1);
  for (const variable of rivals) {
    const hash = createHash('sha256').update(JSON.stringify(variable.identity)).digest('hex');
    variable.name += `_${hash.slice(0, 12).toUpperCase()}`;
  }
  // A placeholder may have asked for the very name that a rival has now got.
  if (rivals.length > 0) separate(variables);
}

function collect(draft: Draft, owner: string, found: Map<string, NamedVariable>): void {
  for (const [text, path] of listTexts(draft))
    for (const variable of findVariables(text)) {
      const known = found.get(variable.identity) ?? {
        ...variable,
        name: deriveName(variable),
        uses: new Set(),
      };
      // A default that is shown for one use would give away the secret of another.
      if (variable.kind === 'secret' && known.kind !== 'secret')
        Object.assign(known, { hint: undefined }, variable);
      if (variable.kind === known.kind) known.hint ??= variable.hint;
      known.uses.add(formatPath(path).replace(/\[.*/s, '') + owner);
      found.set(variable.identity, known);
    }
}

function deriveName({ wantedName }: Variable): string {
  const name = wantedName
    // An id in another script would leave nothing to know its variable by.
    .replace(/\P{ASCII}/gu, (character) => `U${character.codePointAt(0)?.toString(16) ?? ''}`)
    .toUpperCase()
    .replace(/[^A-Z\d]+/g, '_')
    .replace(/^_|_$/g, '');
  // NAME_FILE means the file that holds NAME.
  const plain = name.replace(/_FILE$/, '_FILE_VALUE');
  return /^[A-Z]/.test(name) && !SETTINGS.has(name) && !OF_THE_PROCESS.test(name) ? plain : `PING_${plain}`;
}
