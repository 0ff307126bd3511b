import { SHORTEST_KEY_SECRET } from '../../../keys/shared-secret.js';
import { isObject, type Json } from '../../../platform/json.js';
import { Remarks, Unimportable } from '../findings.js';
import { type Entity, INHERITED, isUnset } from '../reading/entity.js';
import { isFromConfigManager } from '../reading/realm-name.js';
import {
  placeholdersIn,
  secretVariable,
  SYNTAXES,
  withDefaults,
  withoutQuerySecrets,
  withVariables,
} from './placeholders.js';

/** Ping's `{"$int": "&{name}"}` and its kin give a placeholder's text another type. */
const SCALAR_CASTS = ['$string', '$int', '$number', '$bool'];

const castOf = (value: Json | undefined, casts: string[]) =>
  isObject(value) ? casts.map((cast) => value[cast]).find((inner) => typeof inner === 'string') : undefined;

/**
 * Reads an entity's attributes, whatever types the tool gave them. A value that is only copied may become a variable.
 * One that the import decides by has to be known now: `word`, `words`, `flag` and `number` read those.
 */
export class Attributes {
  readonly remarks = new Remarks();
  readonly id: string;
  private readonly group?: Entity;

  constructor(
    private readonly entity: Entity,
    groups?: ReadonlyMap<string, Entity>,
  ) {
    this.id = entity.id;
    const group = this.written('agentgroup');
    this.group = group === undefined ? undefined : groups?.get(group);
    if (group !== undefined && !this.group)
      this.remarks.unenforced.add('Its group is not in the export, so only its own attributes were read.');
  }

  /** The attributes that hold something other than false or 0. */
  namesInUse(): string[] {
    const names = new Set([...this.entity.attributes.keys(), ...(this.group?.attributes.keys() ?? [])]);
    return [...names].filter((name) => {
      const value = this.lookUp(name);
      return value !== INHERITED && !isUnset(value) && ![false, 'false', 0].includes(value as string);
    });
  }

  /** The value as it is in the export. */
  value(name: string): Json | undefined {
    const value = this.lookUp(name);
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
    if (!Array.isArray(this.lookUp(name)) && this.value(name) === undefined) return undefined;
    const joined = castOf(this.value(name), ['$list']);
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
    return placeholdersIn(written).length > 0 ? withVariables(written, kind) : undefined;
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
    const whole = castOf(this.value(name), ['$list', '$array']);
    if (whole === undefined || placeholdersIn(whole).length === 0)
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
    if (!isObject(value) || Object.keys(value).some((key) => key.startsWith('$'))) {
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
    const inner = written === INHERITED ? undefined : castOf(written, SCALAR_CASTS);
    return secretVariable(inner ?? written, this.entity.kind, this.id, hint);
  }

  private lookUp(name: string): Json | typeof INHERITED | undefined {
    const value = this.entity.attributes.get(name);
    return this.group && (value === undefined || value === INHERITED)
      ? this.group.attributes.get(name)
      : value;
  }

  private items(name: string): string[] {
    const value = this.value(name);
    const items = castOf(value, ['$list'])?.split(',') ?? (Array.isArray(value) ? value : [value]);
    return items.flatMap((item) => this.scalar(name, item) ?? []);
  }

  /** Ping's directory stores the entries of a list as `[0]=value`. */
  private scalar(name: string, given: Json | undefined): string | undefined {
    const value = castOf(given, SCALAR_CASTS) ?? given;
    if (isUnset(value)) return undefined;
    if (typeof value !== 'object') {
      const text = String(value)
        .replace(/^\[\d+\]=/, '')
        .trim();
      return isUnset(text) ? undefined : text;
    }
    this.giveUp(`${name} has a form that the import cannot read`);
    return undefined;
  }

  private settle(name: string, written: string): string | undefined {
    const placeholders = placeholdersIn(written);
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
