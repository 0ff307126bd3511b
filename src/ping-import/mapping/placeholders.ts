import { findSoleVariable, toToken } from '../variables.js';

// Ping fills in `&{name}` and `&{name|default}`, which may be nested. fr-config-manager fills in `${NAME}`, and
// deployment scripts have forms of their own. `${goto}` is none of these: Ping fills it in for each login.
const PING = String.raw`\\?&\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\}){0,2000}\}){1,2000}\}`;
const CONFIG_MANAGER = String.raw`\\\$\{[^{}]{1,2000}\}|\$\{(?!goto\})[A-Za-z_][^{}]{0,2000}\}`;
const HOME_MADE = String.raw`\$?\{\{ ?[\w.-]+ ?\}\}|(?<![$&])\{[A-Z][A-Z\d_]*\}|@[A-Z]+_[A-Z_]+@`;

/** Which placeholders count. In wording for people, and in a scope's name, braces are likelier to be text. */
export const SYNTAXES = {
  ping: new RegExp(PING, 'g'),
  configManager: new RegExp(`${PING}|${CONFIG_MANAGER}`, 'g'),
  any: new RegExp(`${PING}|${CONFIG_MANAGER}|${HOME_MADE}`, 'g'),
};

const NESTED = /\{(?:[^{}]|\{[^{}]*\})*\}/g;

const SECRET_WORDS = 'secret|passw(?:or)?d|pwd|token|key|signature|credentials?';
const SECRET_NAME = new RegExp(`(?:${SECRET_WORDS})$`, 'i');
const SECRET_PARAMETER = new RegExp(
  String.raw`([?&]([\w-]{0,40}(?:${SECRET_WORDS})|sig|code)=)([^&#]+)`,
  'gi',
);

/** The defaults that the report shows. Any other would not work here, or may be a URL with a password. */
const SHOWN_DEFAULTS = { text: /^[\w.:/ -]{1,200}$/, flag: /^(?:true|false)$/i, seconds: /^\d{1,10}$/ };

interface Placeholder {
  name: string;
  fallback?: string;
}

function parse(written: string): Placeholder {
  if (!written.startsWith('&')) {
    // `BASE64:` tells fr-config-manager not to encode the value, so Ping gets the variable as it is.
    const inner = written.replace(/^[${@ .]+(?:BASE64:|env:)?|[}@ ]+$/g, '');
    const [name = '', fallback] = inner.split(/:[-=]?(.*)/s);
    return { name, fallback: fallback?.startsWith('?') ? undefined : fallback };
  }
  const inner = written.slice(2, -1);
  // A `|` inside a nested placeholder starts the default of that one.
  const bar = inner.replace(NESTED, (nested) => ' '.repeat(nested.length)).indexOf('|');
  if (bar < 0) return { name: inner };
  const fallback = inner.slice(bar + 1);
  return { name: inner.slice(0, bar), fallback: fallback.includes('}') ? undefined : fallback };
}

/** A backslash before a placeholder makes it text. */
const replacePlaceholders = (text: string, syntax: RegExp, replace: (placeholder: Placeholder) => string) =>
  text.replace(syntax, (written) => (written.startsWith('\\') ? written.slice(1) : replace(parse(written))));

export function findPlaceholders(text: string): Placeholder[] {
  const all = text.match(SYNTAXES.any) ?? [];
  return all.filter((written) => !written.startsWith('\\')).map(parse);
}

export const withDefaults = (text: string): string =>
  replacePlaceholders(text, SYNTAXES.any, ({ fallback = '' }) => fallback);

export function withVariables(
  text: string,
  kind: keyof typeof SHOWN_DEFAULTS,
  syntax = SYNTAXES.any,
  hint?: string,
): string {
  return replacePlaceholders(text, syntax, (placeholder) =>
    toToken({
      // No one value is both a flag and a number, so each type has a variable of its own.
      identity: `${kind === 'text' ? 'placeholder' : kind} ${placeholder.name}`,
      wantedName: placeholder.name.replace(/\|[^{}]*/g, ''),
      kind,
      hint: hint ?? describeDefault(placeholder, SHOWN_DEFAULTS[kind]),
    }),
  );
}

function describeDefault({ name, fallback }: Placeholder, shown: RegExp): string | undefined {
  if (fallback === '') return "Ping's default is empty; for that, take the variable out of the file";
  return fallback && shown.test(fallback) && !SECRET_NAME.test(name)
    ? `Ping's default is ${fallback}`
    : undefined;
}

/**
 * The variable for a secret. Nothing of the written value goes into it, but for the name of a placeholder that is
 * the whole value and could not be a password in braces.
 */
export function secretVariable(written: unknown, owner: string, id: string, hint?: string): string {
  const isPlaceholder =
    typeof written === 'string' &&
    /^&\{[\w.-]+(?:\|[^{}]*)?\}$|^\$\{[A-Za-z_][\w.-]*(?::[^{}]*)?\}$|^\{[A-Z][A-Z\d]*_[A-Z\d_]+\}$|^\$?\{\{(?: ?\.[\w.]+ ?| [\w.-]+ )\}\}$/.test(
      written,
    );
  const name = isPlaceholder ? parse(written).name : undefined;
  return toToken({
    identity: name ? `placeholder ${name}` : `${owner} ${id}`,
    wantedName: name ?? `${owner}_${id.slice(0, 80)}_secret`,
    kind: 'secret',
    hint,
  });
}

/** A URL may carry a credential in its query. `place` names the URL, and is part of the variable's name. */
export const withoutQuerySecrets = (url: string, place: string): string =>
  url.replace(SECRET_PARAMETER, (_, start: string, name: string, value: string) => {
    // A placeholder keeps its name only as the whole value, since the text around it is part of the credential.
    const { identity, wantedName } = findSoleVariable(value) ?? {
      identity: `query ${place} ${name}`,
      wantedName: `${place} ${name}`,
    };
    return start + toToken({ identity, wantedName, kind: 'secret' });
  });
