import type { ObjectLiteral, SelectQueryBuilder } from 'typeorm';

/** A page stops short of its limit rather than pass this size, unless its first row alone does. */
const PAGE_BYTES = 4 * 1024 * 1024;

export interface PageRows<Row> {
  rows: Row[];
  more: boolean;
}

/** Up to `limit` rows of an ordered query. */
export async function takePage<Row extends ObjectLiteral>(
  query: SelectQueryBuilder<Row>,
  limit: number,
): Promise<PageRows<Row>> {
  const rows = await query.limit(limit + 1).getMany();
  return { rows: rows.slice(0, limit), more: rows.length > limit };
}

/** The same, for rows whose `bulky` columns can be large. Postgres stops reading those as soon as the page is full. */
export async function takeBoundedPage<Row extends ObjectLiteral>(
  query: SelectQueryBuilder<Row>,
  limit: number,
  bulky: string[],
): Promise<PageRows<Row>> {
  const order = Object.keys(query.expressionMap.orderBys).join(', ');
  const size = bulky.map((column) => `coalesce(octet_length(${column}::text), 0)`).join(' + ');
  const window = `OVER (ORDER BY ${order} ROWS UNBOUNDED PRECEDING)`;
  const totals = query
    .clone()
    .select(`row_number() ${window}`, 'place')
    .addSelect(`sum(${size}) ${window}`, 'bytes')
    .limit(limit);
  const firstTooMany = await query
    .createQueryBuilder()
    .select('place')
    .from(`(${totals.getQuery()})`, 'totals')
    .where(`bytes > ${PAGE_BYTES}`)
    .setParameters(totals.getParameters())
    .limit(1)
    .getRawOne<{ place: string }>();
  if (!firstTooMany) return takePage(query, limit);

  const fitting = Math.max(Number(firstTooMany.place) - 1, 1);
  return { rows: await query.limit(fitting).getMany(), more: true };
}
