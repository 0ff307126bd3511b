import { isDeeperThan, isObject, type Json, type JsonObject } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import type { RealmName } from './realm-name.js';

type Kind = 'provider' | 'client' | 'agent' | 'client group' | 'agent group';

/** One thing in Ping's configuration, out of its envelope. */
export interface Entity {
  kind: Kind;
  id: string;
  /** By name, whatever section they were in. One that is left to the group is INHERITED. */
  attributes: Map<string, Json>;
  file: string;
  /** Absent if the export does not say. */
  realm?: RealmName;
  /** A provider that frodo has copied into a client. */
  isCopy?: boolean;
}

export const ofKind = (entities: Entity[], wanted: Kind): Entity[] =>
  entities.filter(({ kind }) => kind === wanted);

export const INHERITED = { $inherited: true };

/** Has the form of a placeholder that nothing can read, so only its own entity suffers for it. */
const TOO_DEEP = { $tooDeep: true };

export const isSection = (name: string) => name.endsWith('Config') || name === 'consent';

/** What tools add to an entity, beside the members that start with `_`. */
const BOOKKEEPING = ['location', 'nextDescendents'];

export function readAttributes(body: JsonObject): Entity['attributes'] {
  const attributes: Entity['attributes'] = new Map();
  for (const [name, value] of Object.entries(body)) {
    if (name.startsWith('_') || BOOKKEEPING.includes(name)) continue;
    if (!isSection(name) || !isMap(value)) attributes.set(name, unwrap(value));
    else for (const [inner, member] of Object.entries(value)) attributes.set(inner, unwrap(member));
  }
  return attributes;
}

/** File-based configuration has a node for each folder, with the type of what is in it. An empty list is a setting. */
export const hasSettings = (attributes: Entity['attributes']): boolean =>
  [...attributes.values()].some((value) => Array.isArray(value) || !isUnset(value));

/** Ping's REST API gives the attributes of clients and agents as `{inherited, value}`. */
function unwrap(value: Json): Json {
  if (isDeeperThan(LIMITS.jsonDepth, value)) return TOO_DEEP;
  if (!isObject(value) || typeof value.inherited !== 'boolean') return value;
  return value.value ?? (value.inherited ? INHERITED : null);
}

/** Ping's typed placeholders, such as `{"$object": "&{name}"}`, are objects too. */
export const isMap = (value: Json): value is JsonObject =>
  isObject(value) && !Object.keys(value).some((key) => key.startsWith('$'));

/** Tools write `false` or `"false"`, and Ping's directory stores the entries of a list as `[0]=value`. */
export const toText = (value: string | number | boolean | undefined): string =>
  String(value)
    .replace(/^\[\d+\]=/, '')
    .trim();

export const isUnset = (value: Json | undefined): boolean =>
  value === undefined ||
  value === null ||
  (typeof value === 'string' && ['', '[empty]'].includes(value.trim().toLowerCase())) ||
  (typeof value === 'object' && Object.keys(value).length === 0);
