import { Document, visit } from 'yaml';
import { REFERENCE } from '../../platform/config/references.js';
import type { Draft } from '../draft.js';
import { replaceVariables } from '../variables.js';
import type { NamedVariable } from './variable-names.js';

/** Any other text is put in double quotes, where JSON's escapes work. */
const PLAIN = /^[A-Za-z][\w./:-]*$/;

/** Characters that cannot be seen, or that the reader of config files takes for damage or for layout. */
const UNSAFE = /[\x7F-\xA0\u2028\u2029\uFFFD-\uFFFF\p{Cf}]/gu;

export const escapeCharacter = (character: string): string =>
  character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export function formatConfig(
  config: Draft,
  variables: ReadonlyMap<string, NamedVariable>,
  json = false,
): string {
  const text = (json ? `${JSON.stringify(config, null, 2)}\n` : formatYaml(config))
    .replace(UNSAFE, escapeCharacter)
    .replace(REFERENCE, (literal) => `$${literal}`)
    // A `$` just before a variable would make that text.
    .replaceAll('$<', '\\u0024<');
  return replaceVariables(text, ({ identity }) => `\${${variables.get(identity)?.name ?? ''}}`);
}

function formatYaml(config: Draft): string {
  const document = new Document(config, { aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      if (typeof node.value === 'string' && !PLAIN.test(node.value)) node.type = 'QUOTE_DOUBLE';
    },
  });
  return document.toString({ lineWidth: 0, doubleQuotedAsJSON: true });
}
