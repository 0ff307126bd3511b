import { quote } from '../../platform/quote.js';
import type { Findings } from '../findings.js';
import { escapeCharacter } from './config-text.js';
import type { NamedVariable } from './variable-names.js';

const KINDS = { text: undefined, secret: 'secret', flag: 'true or false', seconds: 'seconds' };
/** In a line of any part but the first, which names every client that it is about. */
const MOST_NAMES = 5;

/** A name in an export must not be able to forge a line, or to steer the terminal. */
export const printable = (line: string): string =>
  line.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, escapeCharacter);

/** `clients` is how many were imported, or undefined if none were asked for. */
export function formatReport(
  realm: string,
  clients: number | undefined,
  findings: Findings,
  variables: NamedVariable[],
): string {
  const leftOut = clients === undefined ? [] : findings.leftOut;
  const sections = {
    'Ping enforces this, and Consentry will not': formatLines(findings.unenforced),
    'Clients left out': leftOut.map(({ id, reason }) => `${quote(id)}: ${reason.replace(/\.?$/, '.')}`),
    'Variables to set': variables.map(describe),
    'Other differences': formatLines(findings.changed, MOST_NAMES),
    'Passed over': findings.passedOver,
  };
  const total = (clients ?? 0) + leftOut.length;
  const count =
    clients === undefined ? 'without clients' : `with ${clients} of ${total} client${total === 1 ? '' : 's'}`;
  return [
    ...Object.entries(sections)
      .filter(([, lines]) => lines.length > 0)
      .map(([title, lines]) => [`${title}:`, ...lines.map((line) => `  - ${printable(line)}`)].join('\n')),
    `Imported the realm ${realm}, ${count}.`,
  ].join('\n\n');
}

/** A sentence that holds for many is said once, before their names. */
const formatLines = (sentences: Map<string, string[]>, most = Infinity) =>
  [...sentences].map(([sentence, subjects]) =>
    subjects.length === 1
      ? `${subjects.join()}: ${sentence}`
      : `${sentence} (${formatNames(subjects, most)})`,
  );

function formatNames(names: Iterable<string>, most: number): string {
  const all = [...new Set(names)];
  return all.slice(0, most).join(', ') + (all.length > most ? ` and ${all.length - most} more` : '');
}

function describe({ name, kind, hint, uses }: NamedVariable): string {
  const about = [KINDS[kind], hint].filter(Boolean).join('; ');
  return `${name}: ${formatNames(uses, MOST_NAMES)}${about && ` (${about})`}`;
}
