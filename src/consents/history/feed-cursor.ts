import { badCursor } from '../../platform/http/paging.js';

/** A place in the feed: a position, and a part of the id of the event that had it. */
export interface FeedCursor {
  position: string;
  /** Absent at the start of the feed, and from the cursors that 0.1.0 handed out. */
  mark?: string;
}

export function readCursor(text: string): FeedCursor {
  const [whole, position = '0', mark] = /^(?:(\d{1,18})(?:-([\da-f]{12}))?)?$/.exec(text) ?? [];
  if (whole === undefined) throw badCursor();
  return { position, mark };
}

export const writeCursor = ({ position, mark }: FeedCursor): string =>
  mark ? `${position}-${mark}` : position;

/** The last twelve digits of a UUID are all random. */
export const markOf = (eventId: string): string => eventId.slice(-12);
