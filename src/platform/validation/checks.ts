import { IDENTIFIER, isIdentifier } from '../identifier.js';
import { isObject } from '../json.js';
import { Unreadable } from '../unreadable.js';
import { Fault, under } from './fault.js';

/** Finds the faults of a value. Their paths start from that value. */
export type Check = (value: unknown) => Fault[];

/** A check's result when the value as a whole is wrong. */
export const wrong = (message: string): Fault[] => [new Fault([], message)];

/** YAML reads an unquoted 007 or no as a number or a boolean, so the advice is to quote it. */
export const notText = (value: unknown): Fault[] =>
  wrong(typeof value === 'object' ? 'must be text' : 'must be text: put it in quotes');

/** For a value that is sound if it can be read.  */
export function tryReading(read: () => unknown): Fault[] {
  try {
    read();
    return [];
  } catch (error) {
    if (error instanceof Unreadable) return wrong(error.message);
    throw error;
  }
}

export const readableText =
  (read: (text: string) => unknown): Check =>
  (value) =>
    typeof value === 'string' ? tryReading(() => read(value)) : notText(value);

export const textThat =
  (expectation: string, holds: (text: string) => boolean): Check =>
  (value) => {
    if (typeof value !== 'string') return notText(value);
    return holds(value) ? [] : wrong(`must ${expectation}`);
  };

export const filledText = textThat('not be empty', (text) => text.trim() !== '');
export const identifierText = textThat(`be ${IDENTIFIER}`, isIdentifier);

/** For an object whose keys the operator chooses. */
export const mapOf =
  (member: Check, key: Check = identifierText): Check =>
  (value) => {
    if (!isObject(value)) return wrong('must be an object');
    return Object.entries(value).flatMap(([name, item]) => [
      ...key(name).map(({ message }) => new Fault(name, `is a key that ${message}`)),
      ...under(name, member(item)),
    ]);
  };
