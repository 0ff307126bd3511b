import { isIdentifier } from '../identifier.js';
import { isStringList } from '../json.js';
import type { Page } from './paging.dto.js';
import { invalid } from './problem.js';

export const badCursor = (): Error => invalid(['cursor must be a next_cursor of this list']);

/** Makes a page from up to `limit + 1` rows. The cursor is the key of its last row. */
export function pageOf<Row, Item>(
  rows: Row[],
  limit: number,
  keyOf: (row: Row) => string[],
  present: (row: Row) => Item,
): Page<Item> {
  const last = rows.length > limit ? rows[limit - 1] : undefined;
  return {
    items: rows.slice(0, limit).map(present),
    next_cursor: last === undefined ? null : Buffer.from(JSON.stringify(keyOf(last))).toString('base64url'),
  };
}

/** The key after which a page starts. With no cursor, it is one that comes before every other. */
export function keyAfter(cursor: string, parts: number): string[] {
  if (cursor === '') return Array<string>(parts).fill('');
  let key: unknown;
  try {
    key = JSON.parse(Buffer.from(cursor, 'base64url').toString());
  } catch {
    throw badCursor();
  }
  if (!isStringList(key) || key.length !== parts || !key.every(isIdentifier)) throw badCursor();
  return key;
}
