import { type Draft, rewrite } from '../draft.js';
import { withStandIns } from './stand-ins.js';
import { findUnwritable } from './unwritable.js';

export interface Pruned<Document> {
  draft: Draft;
  /** With stand-ins for its variables. */
  document: Document;
  /** The faults of the values that were taken out. */
  dropped: string[];
  /** The faults that no value could be taken out for. */
  faults: string[];
}

/** Judges a draft, and takes out each faulty value that it can do without, until nothing more can be mended. */
export function prune<Document>(
  draft: Draft,
  judge: (trial: Draft) => { dto: Document; faults: string[] },
  dispensable: RegExp,
): Pruned<Document> {
  const { dto, faults: invalid } = judge(withStandIns(draft));
  const faults = [...findUnwritable(draft), ...invalid];
  if (faults.length === 0) return { draft, document: dto, dropped: [], faults };

  const dropped: string[] = [];
  const rest = rewrite(draft, (value, path) => {
    const isAbout = (fault: string) =>
      fault.startsWith(`${path} `) || (path.endsWith(']') && fault.startsWith(`${path}.`));
    const fault = dispensable.test(path) ? faults.find(isAbout) : undefined;
    if (fault === undefined) return value;
    // An index would mislead, since the list is no longer the export's.
    dropped.push(fault.replace(/^(\S+?)\[\d+]\S*/, 'an entry of $1'));
    return undefined;
  });
  if (dropped.length === 0) return { draft, document: dto, dropped, faults };
  const pruned = prune(rest, judge, dispensable);
  return { ...pruned, dropped: [...dropped, ...pruned.dropped] };
}
