import type { PageRows } from '../database/page-query.js';
import { isIdentifier } from '../identifier.js';
import { isStringList } from '../json.js';
import type { Page } from './paging.dto.js';
import { invalid } from './problem.js';

export const badCursor = (): Error => invalid(['cursor must be a next_cursor of this list']);

/** The cursor is the key of the page's last row. */
export function buildPage<Row, Item>(
  { rows, more }: PageRows<Row>,
  keyOf: (row: Row) => string[],
  present: (row: Row) => Item,
): Page<Item> {
  const last = more ? rows.at(-1) : undefined;
  return {
    items: rows.map(present),
    next_cursor: last === undefined ? null : Buffer.from(JSON.stringify(keyOf(last))).toString('base64url'),
  };
}

/** The key after which a page starts. With no cursor, it is one that comes before every other. */
export function keyAfter(cursor: string, parts: number, mostParts = parts): string[] {
  if (cursor === '') return Array<string>(parts).fill('');
  let key: unknown;
  try {
    key = JSON.parse(Buffer.from(cursor, 'base64url').toString());
  } catch {
    throw badCursor();
  }
  if (!isStringList(key) || key.length < parts || key.length > mostParts || !key.every(isIdentifier))
    throw badCursor();
  return key;
}
