import { byIdInRealm, equalInOrder } from '../platform/database/planning.js';

export interface ConsentFilter {
  /** With an id, the others are not looked at. */
  id?: string;
  subject?: string;
  client_id?: string;
}

interface Selection {
  where: string;
  /** Subject and then client, in whichever way the index has that. */
  order: string;
  values: unknown[];
}

export const namesOne = ({ id, subject, client_id }: ConsentFilter): boolean =>
  id !== undefined || (subject !== undefined && client_id !== undefined);

/** A filter as SQL, whose values follow the leading ones. $1 is the realm. */
export function selectionOf({ id, subject, client_id }: ConsentFilter, leading: unknown[]): Selection {
  const [first, second] = [`$${leading.length + 1}`, `$${leading.length + 2}`];
  const select = (where: string, values: string[], order = 'subject, client_id') => ({
    where,
    order,
    values: [...leading, ...values],
  });
  const just = (column: string) => `realm_id = $1 AND ${equalInOrder(column, first)}`;

  if (id !== undefined) return select(byIdInRealm(first, '$1'), [id]);
  if (subject !== undefined && client_id !== undefined)
    return select(`realm_id = $1 AND subject = ${first} AND client_id = ${second}`, [subject, client_id]);
  if (subject !== undefined) return select(just('subject'), [subject]);
  if (client_id !== undefined) return select(just('client_id'), [client_id], 'client_id, subject');
  return select('realm_id = $1', []);
}
