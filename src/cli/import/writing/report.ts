import { quote } from '../../../platform/quote.js';
import type { Findings } from '../findings.js';
import { escapeCharacter } from './config-text.js';
import type { NamedVariable } from './variable-names.js';

const KINDS = { text: undefined, secret: 'secret', flag: 'true or false', seconds: 'seconds' };
const MOST_USES = 3;

/** A name in an export must not be able to forge a line, or to steer the terminal. */
export const printable = (line: string): string =>
  line.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, escapeCharacter);

export function reportText(
  realm: string,
  clients: number,
  findings: Findings,
  variables: NamedVariable[],
): string {
  const sections = {
    'Ping enforces this, and Consentry will not': linesOf(findings.unenforced),
    'Clients left out': findings.leftOut.map(
      ({ id, reason }) => `${quote(id)}: ${reason.replace(/\.?$/, '.')}`,
    ),
    'Variables to set': variables.map(describe),
    'Other differences': linesOf(findings.changed),
    'Passed over': findings.passedOver,
  };
  const total = clients + findings.leftOut.length;
  return [
    ...Object.entries(sections)
      .filter(([, lines]) => lines.length > 0)
      .map(([title, lines]) => [`${title}:`, ...lines.map((line) => `  - ${printable(line)}`)].join('\n')),
    `Imported the realm ${realm}, with ${clients} of ${total} client${total === 1 ? '' : 's'}.`,
  ].join('\n\n');
}

/** A sentence that holds for many is said once, before all their names. */
const linesOf = (sentences: Map<string, string[]>) =>
  [...sentences].map(([sentence, subjects]) =>
    subjects.length === 1
      ? `${subjects.join()}: ${sentence}`
      : `${sentence} (${[...new Set(subjects)].join(', ')})`,
  );

function describe({ name, kind, hint, uses }: NamedVariable): string {
  const shown = [...uses].slice(0, MOST_USES).join(', ');
  const more = uses.size > MOST_USES ? ` and ${uses.size - MOST_USES} more` : '';
  const about = [KINDS[kind], hint].filter(Boolean).join('; ');
  return `${name}: ${shown}${more}${about && ` (${about})`}`;
}
