import { Any, type EntityManager, type EntityTarget, type FindOptionsWhere } from 'typeorm';
import { toSlices } from '../slices.js';

/** The rows that meet a condition in SQL and then a finer one in code. However many meet the first, few are held at once. */
export async function sift<Row extends { id: string }>(
  tx: EntityManager,
  entity: EntityTarget<Row>,
  roughly: FindOptionsWhere<Row>,
  exactly: (row: Row) => boolean,
): Promise<Row[]> {
  const candidates = await tx
    .createQueryBuilder(entity, 'candidate')
    .select('candidate.id', 'id')
    .where(roughly)
    .getRawMany<{ id: string }>();
  const kept: Row[] = [];
  for (const ids of toSlices(candidates.map(({ id }) => id)))
    kept.push(...(await tx.findBy(entity, { ...roughly, id: Any(ids) })).filter(exactly));
  return kept;
}
