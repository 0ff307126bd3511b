import { SHORTEST_KEY_SECRET } from '../../keys/shared-secret.js';
import { isObject, type Json } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { Remarks, Unimportable } from '../findings.js';
import { type Entity, INHERITED, isMap, isSection, isUnset, toText } from '../reading/entity.js';
import { isFromConfigManager } from '../reading/realm-name.js';
import {
  findPlaceholders,
  secretVariable,
  SYNTAXES,
  withDefaults,
  withoutQuerySecrets,
  withVariables,
} from './placeholders.js';

/** Ping's `{"$int": "&{name}"}` and its kin give a placeholder's text another type. */
const SCALAR_CASTS = ['$string', '$int', '$number', '$bool'];

const unwrapCast = (value: Json | undefined, casts: string[]) =>
  isObject(value) ? casts.map((cast) => value[cast]).find((inner) => typeof inner === 'string') : undefined;

/**
 * Reads an entity's attributes, whatever types the tool gave them. The import decides by a word, a flag or a number, so
 * there a placeholder gives its default, or nothing. In a value that is only copied, it becomes a variable.
 */
export class Attributes {
  readonly remarks = new Remarks();
  readonly id: string;
  /** The attributes that hold something other than false or 0. */
  readonly namesInUse: string[];
  private readonly values: Map<string, Json>;

  /** `groups` are those of the entity's kind. */
  constructor(
    private readonly entity: Entity,
    groups: Entity[] = [],
  ) {
    this.id = entity.id;
    this.values = entity.attributes;
    const groupId = this.written('agentgroup');
    const group = groups.find(({ id }) => id === groupId);
    if (group) this.values = inherit(entity, group);
    else if (groupId !== undefined)
      this.remarks.unenforced.add('Its group is not in the export, so only its own attributes were read.');
    this.namesInUse = [...this.values].flatMap(([name, value]) => (isInUse(value) ? name : []));
    // A section is still among the attributes only if it could not be opened. It may hold the status, or any limit.
    for (const name of this.namesInUse.filter(isSection))
      this.giveUp(`the section ${quote(name)} has a form that the import cannot read`);
  }

  /** The value as it is in the export. */
  value(name: string): Json | undefined {
    const value = this.values.get(name);
    if (value === INHERITED) this.giveUp(`${name} is inherited from a group that is not in the export`);
    return value === INHERITED || isUnset(value) ? undefined : value;
  }

  /** One value as text, with any placeholder still in it. */
  written(name: string): string | undefined {
    const value = this.value(name);
    return this.scalar(name, Array.isArray(value) && value.length === 1 ? value[0] : value);
  }

  word(name: string): string | undefined {
    const written = this.written(name);
    return written === undefined ? undefined : this.settle(name, written);
  }

  /** Undefined if the release has no such list, which is not the same as an empty one. */
  words(name: string): string[] | undefined {
    if (!Array.isArray(this.values.get(name)) && this.value(name) === undefined) return undefined;
    const joined = unwrapCast(this.value(name), ['$list']);
    const words = joined
      ? (this.settle(name, joined)?.split(',') ?? [undefined])
      : this.items(name).map((item) => this.settle(name, item));
    return words.every((word) => word !== undefined) ? words.map((word) => word.trim()) : undefined;
  }

  flag(name: string): boolean | undefined {
    const word = this.word(name)?.toLowerCase();
    if (word === 'true' || word === 'false') return word === 'true';
    if (word !== undefined) this.giveUp(`${name} is neither true nor false`);
    return undefined;
  }

  number(name: string): number | undefined {
    const word = this.word(name);
    if (word !== undefined && /^-?\d{1,15}$/.test(word)) return Number(word);
    if (word !== undefined) this.giveUp(`${name} is not a whole number`);
    return undefined;
  }

  flagOrVariable(name: string): boolean | string | undefined {
    return this.variable(name, 'flag') ?? this.flag(name);
  }

  secondsOrVariable(name: string): number | string | undefined {
    return this.variable(name, 'seconds') ?? this.number(name);
  }

  variable(name: string, kind: 'flag' | 'seconds'): string | undefined {
    const written = this.written(name) ?? '';
    return findPlaceholders(written).length > 0 ? withVariables(written, kind) : undefined;
  }

  text(name: string): string | undefined {
    const written = this.written(name);
    return written === undefined ? undefined : withVariables(written, 'text');
  }

  url(name: string): string | undefined {
    const text = this.text(name);
    return text && withoutQuerySecrets(text, `${this.entity.kind} ${this.id} ${name}`);
  }

  urls(name: string): string[] {
    return this.texts(name).map((text, index) =>
      withoutQuerySecrets(text, `${this.entity.kind} ${this.id} ${name} ${index + 1}`),
    );
  }

  texts(name: string, syntax = SYNTAXES.any): string[] {
    const whole = unwrapCast(this.value(name), ['$list', '$array']);
    if (whole === undefined || findPlaceholders(whole).length === 0)
      return [...new Set(this.items(name).map((item) => withVariables(item, 'text', syntax)))];
    this.remarks.changed.add(
      `${name} is one placeholder for a whole list. Its variable holds one entry; add any others to the file.`,
    );
    return [withVariables(whole, 'text', SYNTAXES.any, 'one entry, not a list')];
  }

  /** Names, descriptions, scopes and claims. */
  wordings(name: string): string[] {
    return this.texts(name, isFromConfigManager(this.entity.file) ? SYNTAXES.configManager : SYNTAXES.ping);
  }

  pairs(name: string): [string, string][] {
    const value = this.value(name) ?? {};
    if (!isMap(value)) {
      this.giveUp(`${name} is not a map that the export holds`);
      return [];
    }
    return Object.entries(value).flatMap(([key, member]) => {
      const text = this.scalar(name, member);
      return text === undefined ? [] : [[withVariables(key, 'text'), withVariables(text, 'text')]];
    });
  }

  secret(isKey: boolean): string {
    const written = this.entity.attributes.get('userpassword');
    const hint = isKey ? `${SHORTEST_KEY_SECRET} octets or more` : undefined;
    return secretVariable(unwrapCast(written, SCALAR_CASTS) ?? written, this.entity.kind, this.id, hint);
  }

  private items(name: string): string[] {
    const value = this.value(name);
    const items = unwrapCast(value, ['$list'])?.split(',') ?? (Array.isArray(value) ? value : [value]);
    return items.flatMap((item) => this.scalar(name, item) ?? []);
  }

  private scalar(name: string, given: Json | undefined): string | undefined {
    const value = unwrapCast(given, SCALAR_CASTS) ?? given;
    if (isUnset(value)) return undefined;
    if (typeof value !== 'object') {
      const text = toText(value);
      return isUnset(text) ? undefined : text;
    }
    this.giveUp(`${name} has a form that the import cannot read`);
    return undefined;
  }

  private settle(name: string, written: string): string | undefined {
    const placeholders = findPlaceholders(written);
    if (placeholders.length === 0) return written;
    if (placeholders.some(({ fallback }) => fallback === undefined)) {
      this.giveUp(`${name} is a placeholder, and the import has to know its value`);
      return undefined;
    }
    this.remarks.unenforced.add(
      `${name} is a placeholder, and its default was used. Ping may run with another value.`,
    );
    return withDefaults(written);
  }

  /** A client can be left out. The realm cannot, so it goes on without the attribute and says so. */
  private giveUp(cause: string): void {
    if (this.entity.kind === 'client') throw new Unimportable(cause);
    this.remarks.unenforced.add(`${cause}, so it was read as unset.`);
  }
}

const isInUse = (value: Json) =>
  value !== INHERITED && !isUnset(value) && ![false, 'false', 0].includes(value as string);

function inherit(member: Entity, group: Entity): Map<string, Json> {
  const values = new Map(member.attributes);
  for (const name of [...values.keys(), ...group.attributes.keys()])
    if (!values.has(name) || values.get(name) === INHERITED)
      values.set(name, group.attributes.get(name) ?? null);
  return values;
}
