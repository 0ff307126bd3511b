import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { own } from '../json.js';
import { Fault } from '../validation/fault.js';
import { type Assignment, type Environment, tidy } from './env-file.js';
import { expand, Unexpandable } from './expansion.js';
import { SECRET_VARIABLES } from './secret-file.js';

// Releases up to 0.2.0 took each value as it is written, and passwords have dollar signs. So where Compose would cut
// a piece out of what may be a secret, the value stays whole, and a warning says so.

/** A line that was not read as Compose reads it, or that has no effect. */
export interface Doubt {
  name: string;
  text: string;
  /** A reference, to a variable that is not set, which is still in the value. */
  unset?: string;
}

/** Unlike the dollar signs in `pa$$word` and `pa$HOME`. */
const CLEAR_REFERENCE = /(?<!\$)\$\{|(?<![\w$])\$[A-Za-z]/;
/** No random secret looks like these, so a message may name the variable. */
const DELIBERATE_REFERENCE = /^\$(\{|[A-Z]{2,}_[A-Z\d_]{2,}$)/;

/** Gives each variable of a file its value. A reference is to the environment, or else to an earlier line. */
export function expandAssignments(
  assignments: Assignment[],
  environment: Environment,
  settingNames: string[],
): { variables: Environment; doubts: Doubt[]; faults: string[] } {
  const variables = new Map<string, string>();
  const doubts: Doubt[] = [];
  const faults: string[] = [];
  const lookUp = (name: string) =>
    tidy(own(environment, name)) || (variables.get(name) ?? own(environment, name));

  for (const assignment of assignments) {
    const { name, at, written } = assignment;
    // The config file may use any variable of the operator's own as a secret.
    const mayBeSecret = SECRET_VARIABLES.includes(name) || !settingNames.includes(name);
    const { value = written, cause, unset, isRequired } = interpret(assignment, lookUp, mayBeSecret);
    const earlier = variables.get(name);
    variables.set(name, value);
    // The environment overrides this line.
    if (tidy(own(environment, name))) continue;
    const text = `${at}: ${cause ?? ''}`;
    if (cause) doubts.push({ name, text, unset });
    if (isRequired) faults.push(text);
    if (earlier && !value.includes(earlier))
      doubts.push({ name, text: `${at}: ${name} is set again, so its earlier value is not used` });
  }
  return { variables: Object.fromEntries(variables), doubts, faults };
}

function interpret(
  { name, written, template }: Assignment,
  lookUp: (name: string) => string | undefined,
  mayBeSecret: boolean,
): { value?: string; cause?: string; unset?: string; isRequired?: boolean } {
  if (template === undefined) return {};
  const ambiguous = {
    cause: `${name} is taken as it is written, though Compose would expand a $ in it; put the value in single quotes`,
  };
  try {
    const value = expand(template, lookUp);
    if (value === written) return {};
    if (mayBeSecret && !CLEAR_REFERENCE.test(template)) return ambiguous;
    if (name === 'DATA_DIR' && existsSync(join(written, 'secrets.json')))
      return {
        cause: 'DATA_DIR is taken as it is written, since a folder of that very name has the database',
      };
    return { value };
  } catch (error) {
    if (!(error instanceof Unexpandable)) throw error;
    const { reference, variable, isRequired } = error;
    if (!variable || (mayBeSecret && !DELIBERATE_REFERENCE.test(reference))) return ambiguous;
    const cause = `${name} refers to ${variable}, which is not set in the environment or on an earlier line`;
    return { cause, unset: reference, isRequired };
  }
}

/** Puts the doubts first, since one is often the cause of a fault. An unset reference stands for all that it spoils. */
export function explainFaults(faults: (Fault | string)[], doubts: Doubt[]): string[] {
  const isExplained = (fault: Fault | string) =>
    fault instanceof Fault && doubts.some(({ name, unset }) => unset && fault.isWithin([name]));
  return [
    ...new Set([
      ...doubts.map(({ text }) => text),
      ...faults.filter((fault) => !isExplained(fault)).map(String),
    ]),
  ];
}
