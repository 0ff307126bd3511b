import { LineCounter, parseDocument, visit, type YAMLError } from 'yaml';
import { messageOf } from '../quote.js';
import { StartupError } from '../startup-error.js';
import type { Environment } from './env-file.js';
import { fillReferences } from './references.js';

/** Stands for a key or a value whose fault has been reported with its line. */
export const REPORTED = '\uE002';

/** Reads a file's text, whose references are marked, and gives the line of each fault. */
export function readYaml(
  path: string,
  text: string,
  environment: Environment,
): { content: unknown; faults: string[] } {
  const lineCounter = new LineCounter();
  const at = (offset = 0) => `${path}, line ${lineCounter.linePos(offset).line}`;

  const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, stringKeys: true });
  const [error] = [...document.errors, ...document.warnings];
  if (error)
    throw new StartupError(
      `${at(error.pos[0])}: ${explain(error, text.split('\n')[lineCounter.linePos(error.pos[0]).line - 1])}`,
    );

  const faults = new Set<string>();
  visit(document, {
    Alias(_, node) {
      if (!node.resolve(document)) throw new StartupError(`${at(node.range?.[0])}: ${needsQuotes('*')}`);
    },
    Scalar(_, node) {
      const causes: string[] = [];
      if (node.value === null && /^\S/.test(node.comment ?? '')) causes.push(needsQuotes('#'));
      if (typeof node.value === 'string') {
        // Word processors leave no-break spaces and curled quotes, which YAML takes for text.
        const written = node.type === 'PLAIN' ? node.value.trim() : node.value;
        if (node.type === 'PLAIN' && /^[“”„‘’]/.test(written))
          causes.push('curled quotes; use straight ones');
        node.value = fillReferences(written, environment, (cause) => causes.push(cause));
      }
      for (const cause of causes) faults.add(`${at(node.range?.[0])}: ${cause}`);
      if (causes.length > 0) node.value = REPORTED;
    },
  });

  try {
    return { content: document.toJS(), faults: [...faults] };
  } catch (cause) {
    throw new StartupError(`${path}: ${messageOf(cause)}`);
  }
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
