import { isObject, type Json } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { Remarks, Unimportable } from '../findings.js';
import { type Entity, INHERITED, isSection, isUnset, textOf } from '../reading/entity.js';
import { placeholdersIn, withDefaults } from './placeholders.js';

/** Ping's `{"$int": "&{name}"}` and its kin give a placeholder's text another type. */
export const SCALAR_CASTS = ['$string', '$int', '$number', '$bool'];

export const castOf = (value: Json | undefined, casts: string[]) =>
  isObject(value) ? casts.map((cast) => value[cast]).find((inner) => typeof inner === 'string') : undefined;

/**
 * Reads an entity's attributes, whatever types the tool gave them. The import decides by these values, so each has to
 * be known now: a placeholder gives its default, or nothing.
 */
export class KnownValues {
  readonly remarks = new Remarks();
  readonly id: string;
  private readonly group?: Entity;
  private inUse?: string[];

  constructor(
    protected readonly entity: Entity,
    groups?: ReadonlyMap<string, Entity>,
  ) {
    this.id = entity.id;
    const group = this.written('agentgroup');
    this.group = group === undefined ? undefined : groups?.get(group);
    if (group !== undefined && !this.group)
      this.remarks.unenforced.add('Its group is not in the export, so only its own attributes were read.');
    // A section is still among the attributes only if it could not be opened. It may hold the status, or any limit.
    for (const name of this.namesInUse().filter(isSection))
      this.giveUp(`the section ${quote(name)} has a form that the import cannot read`);
  }

  /** The attributes that hold something other than false or 0. */
  namesInUse(): string[] {
    this.inUse ??= [
      ...new Set([...this.entity.attributes.keys(), ...(this.group?.attributes.keys() ?? [])]),
    ].filter((name) => {
      const value = this.lookUp(name);
      return value !== INHERITED && !isUnset(value) && ![false, 'false', 0].includes(value as string);
    });
    return this.inUse;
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

  private lookUp(name: string): Json | typeof INHERITED | undefined {
    const value = this.entity.attributes.get(name);
    return this.group && (value === undefined || value === INHERITED)
      ? this.group.attributes.get(name)
      : value;
  }

  protected items(name: string): string[] {
    const value = this.value(name);
    const items = castOf(value, ['$list'])?.split(',') ?? (Array.isArray(value) ? value : [value]);
    return items.flatMap((item) => this.scalar(name, item) ?? []);
  }

  protected scalar(name: string, given: Json | undefined): string | undefined {
    const value = castOf(given, SCALAR_CASTS) ?? given;
    if (isUnset(value)) return undefined;
    if (typeof value !== 'object') {
      const text = textOf(value);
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
  protected giveUp(cause: string): void {
    if (this.entity.kind === 'client') throw new Unimportable(cause);
    this.remarks.unenforced.add(`${cause}, so it was read as unset.`);
  }
}
