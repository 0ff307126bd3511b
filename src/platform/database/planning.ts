// A prepared statement keeps its plan. One that reads a whole table, which is as cheap as any while the table is
// empty, would go on doing so for each login until the next ANALYZE; and the swept tables empty every quiet night.
// So a login's statements are written to suit one index each, and are planned for it whatever the table's size.

/** Where a scan is the only way, the penalty that this puts on it must not set off the JIT compiler. */
export const PLAN_ONCE_BY_INDEX =
  'SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off; SET jit = off';

/** For one transaction of administration, which may well want most of a table. */
export const PLAN_EACH_TIME = 'SET LOCAL plan_cache_mode = force_custom_plan; SET LOCAL enable_seqscan = on';

/** With `=`, an index that merely starts with the realm could be chosen over the primary key. */
export const byIdInRealm = (id: string, realm: string): string =>
  `id = ${id} AND realm_id IS NOT DISTINCT FROM ${realm}`;

/** With `=`, the column would drop out of the ORDER BY, which is what tells two indexes apart. */
export const equalInOrder = (column: string, value: string): string =>
  `${column} BETWEEN ${value} AND ${value}`;
