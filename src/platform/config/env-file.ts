import { readTextFile } from './text-file.js';

export type Environment = Record<string, string | undefined>;

const ASSIGNMENT = /^(?:export\s+)?([A-Za-z_]\w*)\s*=(.*)$/;
const QUOTED = /^(?:"((?:[^"\\]|\\.)*)"|'([^']*)')\s*(?:#.*)?$/;

export interface Assignment {
  name: string;
  /** The file and the line. */
  at: string;
  /** The value without its quotes, and with nothing expanded. */
  written: string;
  /** What to expand. A value in single quotes has none. */
  template?: string;
}

/**
 * Reads `NAME=value` lines. The usual parsers skip a line that they cannot read, which would leave a
 * setting at its default in silence; this one reports it. Faults never quote a value.
 */
export function readEnvFile(path: string): { assignments: Assignment[]; faults: string[] } {
  const assignments: Assignment[] = [];
  const faults: string[] = [];
  for (const [index, rawLine] of readTextFile(path).split('\n').entries()) {
    const line = rawLine.trim();
    if (line === '' || line.startsWith('#')) continue;
    const [, name, text = ''] = ASSIGNMENT.exec(line) ?? [];
    const value = readValue(text);
    const at = `${path}, line ${index + 1}`;
    if (name === undefined) faults.push(`${at}: expected NAME=value`);
    else if (value === undefined)
      faults.push(`${at}: the value of ${name} must be in one pair of straight quotes, or none`);
    else assignments.push({ name, at, ...value });
  }
  return { assignments, faults };
}

function readValue(text: string): Pick<Assignment, 'written' | 'template'> | undefined {
  if (!/^\s*["'“”„‘’]/.test(text)) {
    const written = text.replace(/\s#.*/, '').trim();
    return { written, template: written };
  }
  const [, double, single] = QUOTED.exec(text.trim()) ?? [];
  if (double === undefined) return single === undefined ? undefined : { written: single };
  const written = double.replaceAll('\\"', '"');
  return { written, template: written.replace(/\\[\\$]/g, (escape) => (escape === '\\$' ? '$$' : escape)) };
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
