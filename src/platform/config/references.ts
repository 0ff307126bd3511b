import { own } from '../json.js';
import type { Environment } from './env-file.js';
import { readSecretFile } from './secret-file.js';

// A reference crosses the parser between two private-use characters and is filled in afterwards. So it
// may stand inside [] and {}, means nothing in a comment, and its value is never read as YAML.
export const REFERENCE = /(\$?)\$\{([A-Za-z_]\w*)\}/g;
const MARKED_REFERENCE = /\uE000(\$?)(\w+)\uE001/g;

export const markReferences = (text: string): string => text.replace(REFERENCE, '\uE000$1$2\uE001');

export const listReferences = (marked: string): string[] =>
  [...marked.matchAll(MARKED_REFERENCE)].flatMap(([, escape, name = '']) => (escape ? [] : name));

/** `${NAME}` is the variable NAME, or else the file that NAME_FILE names. `$${NAME}` is that text itself. */
export function fillReferences(
  marked: string,
  environment: Environment,
  onFault: (cause: string) => void,
): string {
  return marked.replace(MARKED_REFERENCE, (_whole, escape: string, name: string) => {
    if (escape) return `\${${name}}`;
    const written = own(environment, name);
    if (written) return written;
    const { value, fault } = readSecretFile(name, environment);
    if (!value) onFault(fault ?? `the variable ${name} is not set`);
    return value ?? '';
  });
}
