import { type Fault, formatPath } from '../../platform/validation/fault.js';
import { type Draft, rewrite } from '../draft.js';
import { withStandIns } from './stand-ins.js';
import { findUnwritable } from './unwritable.js';

export interface Pruned<Document> {
  draft: Draft;
  /** With stand-ins for its variables. */
  document: Document;
  /** The faults of the values that were taken out. */
  dropped: Fault[];
  /** The faults that no value could be taken out for. */
  faults: Fault[];
}

/** Judges a draft, and takes out each faulty value that it can do without, until nothing more can be mended. */
export function prune<Document>(
  draft: Draft,
  judge: (trial: Draft) => { dto: Document; faults: Fault[] },
  dispensable: RegExp,
): Pruned<Document> {
  const { dto, faults: invalid } = judge(withStandIns(draft));
  const faults = [...findUnwritable(draft), ...invalid];
  if (faults.length === 0) return { draft, document: dto, dropped: [], faults };

  const dropped: Fault[] = [];
  const rest = rewrite(draft, (value, path) => {
    // An entry of a list goes for a fault anywhere inside it.
    const isAbout = (fault: Fault) =>
      fault.isWithin(path) &&
      (fault.path.length === path.length ||
        (typeof path.at(-1) === 'number' && typeof fault.path[path.length] === 'string'));
    const fault = dispensable.test(formatPath(path)) ? faults.find(isAbout) : undefined;
    if (fault === undefined) return value;
    dropped.push(fault);
    return undefined;
  });
  if (dropped.length === 0) return { draft, document: dto, dropped, faults };
  const pruned = prune(rest, judge, dispensable);
  return { ...pruned, dropped: [...dropped, ...pruned.dropped] };
}
