import { isObject, type Json } from '../json.js';
import type { Environment } from './env-file.js';
import { fillReferences } from './references.js';

const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?/g;

/**
 * The YAML parser reads JSON too, but takes seconds and hundreds of megabytes over a file of megabytes. A text
 * with any fault is still left to it, since it can name the line.
 */
export function readFaultlessJson(marked: string, environment: Environment): Json | undefined {
  let keys = 0;
  const fill = (text: string) => fillReferences(text, environment, giveUp);
  const read = (value: Json): Json => {
    if (typeof value === 'string') return fill(value);
    if (Array.isArray(value)) return value.map(read);
    if (!isObject(value)) return value;
    const members = Object.entries(value);
    keys += members.length;
    return Object.fromEntries(members.map(([key, member]) => [fill(key), read(member)]));
  };
  try {
    const content = read(JSON.parse(marked) as Json);
    // JSON.parse keeps the last of a repeated key, and says nothing.
    return keys === keysWritten(marked) ? content : undefined;
  } catch {
    return undefined;
  }
}

function giveUp(cause: string): never {
  throw new Error(cause);
}

function keysWritten(json: string): number {
  let keys = 0;
  for (const [, colon] of json.matchAll(STRING)) if (colon) keys++;
  return keys;
}
