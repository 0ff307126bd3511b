import { readTextFile } from './text-file.js';

export type Environment = Record<string, string | undefined>;

const ASSIGNMENT = /^(?:export\s+)?([A-Za-z_]\w*)\s*=(.*)$/;
const QUOTED = /^(?:"((?:[^"\\]|\\.)*)"|'([^']*)')\s*(?:#.*)?$/;

/**
 * Reads `NAME=value` lines. The usual parsers skip a line that they cannot read, which would leave a
 * setting at its default in silence; this one reports it. Faults never quote a value.
 */
export function readEnvFile(path: string): { variables: Environment; faults: string[] } {
  const variables = new Map<string, string>();
  const faults: string[] = [];
  for (const [index, rawLine] of readTextFile(path).split('\n').entries()) {
    const line = rawLine.trim();
    if (line === '' || line.startsWith('#')) continue;
    const [, name, written = ''] = ASSIGNMENT.exec(line) ?? [];
    const value = readValue(written);
    const at = `${path}, line ${index + 1}`;
    if (name === undefined) faults.push(`${at}: expected NAME=value`);
    else if (value === undefined)
      faults.push(`${at}: the value of ${name} must be in one pair of straight quotes, or none`);
    else variables.set(name, value);
  }
  return { variables: Object.fromEntries(variables), faults };
}

function readValue(written: string): string | undefined {
  if (!/^\s*["'“”„‘’]/.test(written)) return written.replace(/\s#.*/, '').trim();
  const [, double, single] = QUOTED.exec(written.trim()) ?? [];
  return double?.replaceAll('\\"', '"') ?? single;
}

/** `docker run --env-file` hands over quotes and carriage returns as part of a value. */
export const tidy = (value = ''): string =>
  value
    .trim()
    .replace(/^(["'])(.*)\1$/s, '$2')
    .trim();

/** An empty variable is unset. */
export function tidied(variables: Environment): Environment {
  return Object.fromEntries(
    Object.entries(variables).flatMap(([name, value]) => (tidy(value) ? [[name, tidy(value)]] : [])),
  );
}
