import { hasVariable, tokenOf, type Variable } from '../variables.js';

// Ping fills in `&{name}` and `&{name|default}`, which may be nested. fr-config-manager fills in `${NAME}`, and
// deployment scripts have forms of their own. Only capitals make those a placeholder, so `${goto}` stays text.
const PING = String.raw`\\?&\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\}){0,2000}\}){1,2000}\}`;
const CONFIG_MANAGER = String.raw`\\\$\{\w+\}|\$\{[A-Z][A-Z\d_]*\}`;
const HOME_MADE = String.raw`\{\{ ?\.[\w.]+ ?\}\}|(?<![$&])\{[A-Z][A-Z\d_]*\}|@[A-Z]+_[A-Z_]+@`;

/** Which placeholders count. In wording for people, and in a scope's name, braces are likelier to be text. */
export const SYNTAXES = {
  ping: new RegExp(PING, 'g'),
  configManager: new RegExp(`${PING}|${CONFIG_MANAGER}`, 'g'),
  any: new RegExp(`${PING}|${CONFIG_MANAGER}|${HOME_MADE}`, 'g'),
};

interface Placeholder {
  name: string;
  fallback?: string;
}

function parse(written: string): Placeholder {
  if (!written.startsWith('&')) return { name: written.replace(/^[${@ .]+|[}@ ]+$/g, '') };
  const [name = '', ...rest] = written.slice(2, -1).split('|');
  const fallback = rest.join('|');
  return { name, fallback: rest.length === 0 || fallback.includes('}') ? undefined : fallback };
}

/** A backslash before a placeholder makes it text. */
const replacePlaceholders = (text: string, syntax: RegExp, replace: (placeholder: Placeholder) => string) =>
  text.replace(syntax, (written) => (written.startsWith('\\') ? written.slice(1) : replace(parse(written))));

export function placeholdersIn(text: string): Placeholder[] {
  const all = text.match(SYNTAXES.any) ?? [];
  return all.filter((written) => !written.startsWith('\\')).map(parse);
}

export const withDefaults = (text: string): string =>
  replacePlaceholders(text, SYNTAXES.any, ({ fallback = '' }) => fallback);

export function withVariables(
  text: string,
  kind: Variable['kind'],
  syntax = SYNTAXES.any,
  hint?: string,
): string {
  return replacePlaceholders(text, syntax, ({ name, fallback }) => {
    // What has an @ may be a URL with a password.
    const shown =
      fallback && /^[\w.:/ -]{1,200}$/.test(fallback) ? `Ping's default is ${fallback}` : undefined;
    return tokenOf({ identity: `placeholder ${name}`, wantedName: name, kind, hint: hint ?? shown });
  });
}

/**
 * The variable for a secret. Nothing of the written value goes into it, but for the name of a placeholder that is
 * the whole value and could not be a password in braces.
 */
export function secretVariable(written: unknown, owner: string, id: string, hint?: string): string {
  const isPlaceholder =
    typeof written === 'string' &&
    /^&\{[\w.-]+(?:\|[^{}]*)?\}$|^\$\{[A-Z][A-Z\d_]*\}$|^\{[A-Z][A-Z\d]*_[A-Z\d_]+\}$|^\{\{ ?\.[\w.]+ ?\}\}$/.test(
      written,
    );
  const name = isPlaceholder ? parse(written).name : undefined;
  return tokenOf({
    identity: name ? `placeholder ${name}` : `${owner} ${id}`,
    wantedName: name ?? `${owner}_${id.slice(0, 80)}_secret`,
    kind: 'secret',
    hint,
  });
}

const SECRET_PARAMETER = /([?&]([\w-]{0,40}(?:secret|password|token|api[-_]?key))=)([^&#]+)/gi;

/** A URL may carry a credential in its query. `place` names the URL, and is part of the variable's name. */
export const withoutQuerySecrets = (url: string, place: string): string =>
  url.replace(SECRET_PARAMETER, (whole, start: string, name: string, value: string) => {
    const identity = `${place} ${name}`;
    return hasVariable(value)
      ? whole
      : start + tokenOf({ identity: `query ${identity}`, wantedName: identity, kind: 'secret' });
  });
