import { LineCounter, parseDocument, visit, type YAMLError } from 'yaml';
import { isDeeperThan, own } from '../json.js';
import { LIMITS } from '../limits.js';
import { messageOf } from '../quote.js';
import { StartupError } from '../startup-error.js';
import type { Environment } from './env-file.js';
import { readTextFile } from './text-file.js';

// A reference crosses the parser between two private-use characters and is filled in afterwards. So it
// may stand inside [] and {}, means nothing in a comment, and its value is never read as YAML.
const REFERENCE = /(\$?)\$\{([A-Za-z_]\w*)\}/g;
const MARKED_REFERENCE = /\uE000(\$?)(\w+)\uE001/g;

/** Indentation, dashes and a key's colon, where text copied from a web page has no-break spaces. */
const LAYOUT = /^[ \u00A0-]*(?:\w+:\u00A0+)?/gm;

/** Reads a YAML or JSON file. `${NAME}` is a variable of the environment, and `$${NAME}` is that text itself. */
export function readYamlFile(path: string, environment: Environment): { content: unknown; faults: string[] } {
  const text = readTextFile(path)
    .replace(LAYOUT, (layout) => layout.replaceAll('\u00A0', ' '))
    .replace(REFERENCE, '\uE000$1$2\uE001');
  const lineCounter = new LineCounter();
  const at = (offset = 0) => `${path}, line ${lineCounter.linePos(offset).line}`;

  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, stringKeys: true });
  const [error] = [...document.errors, ...document.warnings];
  if (error)
    throw new StartupError(
      `${at(error.pos[0])}: ${explain(error, text.split('\n')[lineCounter.linePos(error.pos[0]).line - 1])}`,
    );

  const faults: string[] = [];
  visit(document, {
    Alias(_, node) {
      if (!node.resolve(document)) throw new StartupError(`${at(node.range?.[0])}: ${needsQuotes('*')}`);
    },
    Scalar(_, node) {
      const fault = (cause: string) => faults.push(`${at(node.range?.[0])}: ${cause}`);
      if (node.value === null && /^\S/.test(node.comment ?? '')) fault(needsQuotes('#'));
      if (typeof node.value !== 'string') return;
      // Word processors leave no-break spaces and curled quotes, which YAML takes for text.
      const written = node.type === 'PLAIN' ? node.value.trim() : node.value;
      if (node.type === 'PLAIN' && /^[“”„‘’]/.test(written)) fault('curled quotes; use straight ones');
      node.value = written.replace(MARKED_REFERENCE, (_whole, escape: string, name: string) => {
        if (escape) return `\${${name}}`;
        const value = own(environment, name);
        if (!value) fault(`the variable ${name} is not set`);
        return value ?? '';
      });
    },
  });

  let content: unknown;
  try {
    content = document.toJS();
  } catch (cause) {
    throw new StartupError(`${path}: ${messageOf(cause)}`);
  }
  if (isDeeperThan(LIMITS.jsonDepth, content)) {
    throw new StartupError(`${path}: nested deeper than the limit of ${LIMITS.jsonDepth} levels`);
  }
  return { content, faults };
}

/** The parser quotes the file after a colon or in quotes, and the file may hold secrets. */
function explain({ code, message }: YAMLError, line = ''): string {
  if (/^\s*```/.test(line)) return 'a Markdown code fence; remove it';
  if (/^\s*\/[/*]/.test(line)) return 'a comment must start with #';
  if (code === 'MULTIPLE_DOCS') return 'a second document starts here; the file must hold one';
  if (code === 'TAG_RESOLVE_FAILED') return needsQuotes('!');
  return message.replace(/: .*/s, '');
}

const needsQuotes = (character: string) => `a value that starts with ${character} must be in quotes`;
