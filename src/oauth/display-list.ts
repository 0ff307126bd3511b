import { isIdentifier } from '../platform/identifier.js';
import { isScopeToken, parseDisplayEntry } from './display-entry.js';
import { type Localized, localized } from './locales.js';
import { OFFLINE_ACCESS, OPENID, RESERVED_SCOPES } from './special-scopes.js';

type Text = string | Record<string, string> | null;

/** A scope or a claim as a document lists it: in Ping's format, by its whole name, or by how its name begins. */
export type ListedEntry = string | { name: string; text?: Text } | { prefix: string; text?: Text };

export interface Listing {
  texts: Localized;
  /** For a scope that is listed by a prefix: the rest of its name. */
  value?: string;
}

/** Most of a client's lists and most of their entries have nothing in them, and there may be thousands of clients. */
const NOTHING: ReadonlyMap<string, never> = new Map<string, never>();

/** The scopes or claims that a document lists, each with its texts. */
export class DisplayList {
  private static readonly EMPTY = new DisplayList(NOTHING, NOTHING);

  private constructor(
    private readonly byName: ReadonlyMap<string, Localized>,
    /** The longest first. */
    private readonly byPrefix: ReadonlyMap<string, Localized>,
  ) {}

  static of(entries: ListedEntry[]): DisplayList {
    if (entries.length === 0) return DisplayList.EMPTY;
    const [byName, byPrefix] = [new Map<string, Localized>(), new Map<string, Localized>()];
    for (const entry of entries) {
      if (typeof entry === 'string') addInPingFormat(byName, entry);
      else if ('name' in entry) add(byName, entry.name, localized(entry.text ?? {}));
      else add(byPrefix, entry.prefix, localized(entry.text ?? {}));
    }
    const longestFirst = [...byPrefix].sort(([a], [b]) => b.length - a.length);
    return new DisplayList(byName, byPrefix.size > 0 ? new Map(longestFirst) : NOTHING);
  }

  /** The whole names, without the prefixes. */
  get names(): string[] {
    return [...this.byName.keys()];
  }

  /** For telling an operator what the list has. */
  get patterns(): string[] {
    return [...this.names, ...[...this.byPrefix.keys()].map((prefix) => `${prefix}{value}`)];
  }

  /** The client writes the value after a prefix, so it must keep to a scope's form. */
  has(name: string): boolean {
    return (
      this.byName.has(name) || (this.find(name) !== undefined && isScopeToken(name) && isIdentifier(name))
    );
  }

  /** A whole name comes before a prefix. */
  find(name: string): Listing | undefined {
    const texts = this.byName.get(name);
    if (texts) return { texts };
    for (const [prefix, ofPrefix] of this.byPrefix)
      if (name.startsWith(prefix) && !ONLY_BY_NAME.includes(name) && name !== prefix)
        return { texts: ofPrefix, value: name.slice(prefix.length) };
    return undefined;
  }
}

/** These have powers of their own. */
const ONLY_BY_NAME = [OPENID, OFFLINE_ACCESS, ...RESERVED_SCOPES];

function addInPingFormat(list: Map<string, Localized>, entry: string): void {
  const parsed = parseDisplayEntry(entry);
  if (parsed)
    add(list, parsed.name, parsed.text === undefined ? NOTHING : new Map([[parsed.locale, parsed.text]]));
}

/** The first text for a locale stands. */
function add(list: Map<string, Localized>, name: string, texts: Localized): void {
  const earlier = list.get(name) ?? NOTHING;
  list.set(name, texts.size === 0 ? earlier : new Map([...texts, ...earlier]));
}
