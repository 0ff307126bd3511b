import { IDENTIFIER, isIdentifier } from '../identifier.js';
import { isObject } from '../json.js';

/**
 * Says what is wrong with a value. Each complaint continues the value's path, as in " must be text" or
 * ".keys[2] is a private key". None quotes the value, which may be a secret.
 */
export type Complaints = (value: unknown) => string[];

/** YAML reads an unquoted 007 or no as a number or a boolean, so the advice is to quote it. */
export const notText = (value: unknown): string =>
  typeof value === 'object' ? ' must be text' : ' must be text: put it in quotes';

export const textThat =
  (expectation: string, holds: (text: string) => boolean): Complaints =>
  (value) => {
    if (typeof value !== 'string') return [notText(value)];
    return holds(value) ? [] : [` must ${expectation}`];
  };

export const filledText = textThat('not be empty', (text) => text.trim() !== '');
export const identifierText = textThat(`be ${IDENTIFIER}`, isIdentifier);

/** For an object whose keys the operator chooses. */
export const mapOf =
  (member: Complaints, key: Complaints = identifierText): Complaints =>
  (value) => {
    if (!isObject(value)) return [' must be an object'];
    return Object.entries(value).flatMap(([name, item]) => {
      const complaints = [...key(name).map((complaint) => ` is a key that${complaint}`), ...member(item)];
      return complaints.map((complaint) => step(name) + complaint);
    });
  };

/** One step of a path: `.name`, or `["odd name"]`. */
export const step = (key: string): string =>
  /^[\w-]{1,100}$/.test(key) ? `.${key}` : `[${JSON.stringify(key.slice(0, 100))}]`;
