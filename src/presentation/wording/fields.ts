import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import { isObject, type Json, type JsonObject, own } from '../../platform/json.js';
import type { Reader } from '../texts/languages.js';
import type { DetailField, DetailWording } from './detail-wording.js';
import { formatAmount, formatDate, formatSeconds } from './formats.js';
import type { ShownField } from './shown.dto.js';
import { inWords, isBlank, textFor, visible } from './text.js';

type Scalar = Exclude<Json, object>;

interface Place {
  path: string;
  /** The labels of all that encloses the value, then its own. */
  labels: string[];
  /** Those of them that number an item of a list, which even a field with its own label needs. */
  items: string[];
  parent?: JsonObject;
}

/** RFC 9396 §2.2: their values are names that read well as words. */
const WORD_LISTS = ['actions', 'datatypes', 'privileges'];

export const isScalar = (value: Json): value is Scalar => typeof value !== 'object' || value === null;

/** Flattens any JSON into labelled rows. Nothing is left out: nobody approves what they cannot see. */
export class FieldWriter {
  constructor(
    private readonly reader: Reader,
    private readonly type?: DetailWording,
  ) {}

  rows(value: Json, place: Place = { path: '', labels: [], items: [] }): ShownField[] {
    if (isScalar(value)) return [this.row(place, [value])];
    if (Object.keys(value).length === 0) return [this.emptyRow(place)];
    if (isObject(value)) return this.amountRows(value, place) ?? this.memberRows(value, place);
    if (value.every(isScalar)) return [this.row(place, value)];
    return value.flatMap((item, index) => this.rows(item, value.length > 1 ? numbered(place, index) : place));
  }

  memberRows(
    object: JsonObject,
    place: Place = { path: '', labels: [], items: [] },
    except: string[] = [],
  ): ShownField[] {
    return Object.entries(object)
      .filter(([name]) => !except.includes(name))
      .map(([name, value]) => ({ value, place: this.enter(place, name, object) }))
      .sort((a, b) =>
        this.type ? this.type.positionOf(a.place.path) - this.type.positionOf(b.place.path) : 0,
      )
      .flatMap((member) => this.rows(member.value, member.place));
  }

  private enter({ path, labels, items }: Place, name: string, parent: JsonObject): Place {
    // A name that imitates a path must not get that path's label.
    const segment = /^[^.{}]+$/.test(name) ? name : `{${JSON.stringify(name)}}`;
    const inner = path ? `${path}.${segment}` : segment;
    const label = textFor(this.type?.fields.get(inner)?.label, this.reader);
    const standard = own<string>(this.reader.texts, `field_${inner}`) ?? inWords(name);
    return { path: inner, labels: label ? [...items, label] : [...labels, standard], items, parent };
  }

  /** An object of `amount` and `currency`, in either letter case, reads as one value. */
  private amountRows(object: JsonObject, place: Place): ShownField[] | undefined {
    if (this.type?.fields.get(place.path)?.format !== 'amount') return undefined;
    const names = Object.keys(object)
      .filter((name) => /^(amount|currency)$/i.test(name))
      .sort((a, b) => a.length - b.length);
    if (names.join().toLowerCase() !== 'amount,currency') return undefined;
    const parts = names.map((name) => object[name]);
    const text = formatAmount(parts[0], parts[1], this.reader.formatLocale);
    if (text === undefined) return undefined;
    const sent = (parts as Scalar[]).join(' ');
    return [{ ...this.row(place, []), values: [{ text, sent }] }, ...this.memberRows(object, place, names)];
  }

  private row(place: Place, values: Scalar[]): ShownField {
    return {
      path: place.path,
      label: place.labels.join(' › '),
      values: values.map((value) => ({ text: this.text(value, place), sent: visible(String(value ?? '')) })),
    };
  }

  /** In Open Banking an empty list asks for all that the person will choose, so it must not read as "none". */
  private emptyRow(place: Place): ShownField {
    return { ...this.row(place, []), values: [{ text: this.reader.texts.value_open, sent: '' }] };
  }

  private text(value: Scalar, { path, parent }: Place): string {
    const { texts } = this.reader;
    const field = this.type?.fields.get(path);
    const configured =
      field &&
      (textFor(field.values.get(String(value)), this.reader) ?? this.formatted(value, field, parent));
    if (configured !== undefined) return configured;
    if (value === null || (typeof value === 'string' && isBlank(value))) return texts.value_none;
    if (typeof value === 'boolean') return value ? texts.value_yes : texts.value_no;
    const sent = String(value);
    return WORD_LISTS.includes(path) && /^[a-z]+(_[a-z]+)*$/.test(sent) ? inWords(sent) : visible(sent);
  }

  private formatted(value: Scalar, field: DetailField, parent: JsonObject = {}): string | undefined {
    const { formatLocale } = this.reader;
    if (field.format === 'date') return formatDate(value, formatLocale);
    if (field.format === 'duration') return formatSeconds(value, formatLocale);
    if (field.format !== 'amount') return undefined;
    return formatAmount(
      value,
      field.currency ?? own(parent, field.currency_field ?? 'currency'),
      formatLocale,
    );
  }
}

/** The rows for a claim's value. CDR's `sharing_duration` is in seconds, and 0 asks for the data once. */
export function claimRows({ name, value }: RequestedClaim, reader: Reader): ShownField[] {
  if (value === undefined) return [];
  const duration = name === 'sharing_duration' ? formatSeconds(value, reader.formatLocale) : undefined;
  if (duration === undefined) return new FieldWriter(reader).rows(value as Json);
  const seconds = Number(value);
  return [
    {
      path: '',
      label: '',
      values: [{ text: seconds === 0 ? reader.texts.value_once : duration, sent: String(seconds) }],
    },
  ];
}

function numbered(place: Place, index: number): Place {
  const labels = [...place.labels.slice(0, -1), `${place.labels.at(-1) ?? ''} ${index + 1}`.trim()];
  return { ...place, labels, items: labels };
}
