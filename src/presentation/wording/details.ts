import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { isObject, type Json, own } from '../../platform/json.js';
import type { Reader } from '../texts/languages.js';
import { fill, placeholdersOf } from '../texts/placeholders.js';
import type { DetailWording } from './detail-wording.js';
import { FieldWriter } from './fields.js';
import type { ShownDetail, ShownField } from './shown.dto.js';
import { inWords, isolated, textFor } from './text.js';

export function showDetail(
  detail: AuthorizationDetail,
  type: DetailWording | undefined,
  reader: Reader,
): ShownDetail {
  const { type: name, ...members } = detail;
  const fields = new FieldWriter(reader, type).memberRows(members);
  const title = textFor(type?.title, reader) ?? inWords(name);
  return { type: name, title, summary: summarize(type, detail, fields, reader), fields };
}

/** A sentence that would tell half the story, for lack of a value or for one of several, is left out. */
function summarize(
  type: DetailWording | undefined,
  detail: Json,
  fields: ShownField[],
  reader: Reader,
): string | null {
  const sentence = textFor(type?.summary, reader);
  if (sentence === undefined) return null;
  const valueOf = (path: string) => {
    const [row, ...others] = fields.filter((field) => `${field.path}.`.startsWith(`${path}.`));
    const [value] =
      row?.path === path && others.length === 0 && isSingle(detail, path.split('.')) ? row.values : [];
    return value?.sent ? isolated(value.text, reader) : undefined;
  };
  return placeholdersOf(sentence).every(valueOf) ? fill(sentence, valueOf) : null;
}

/** Whether a path passes through no list of several items. */
function isSingle(value: Json | undefined, path: string[]): boolean {
  if (Array.isArray(value)) return value.length === 1 && isSingle(value[0], path);
  const [name, ...rest] = path;
  return name === undefined || (isObject(value) && isSingle(own(value, name), rest));
}
