import { type Localized, localized } from '../../oauth/locales.js';
import type { DetailFieldDocument, DetailWordingDocument } from './detail-wording.document.js';

export interface DetailField extends Pick<DetailFieldDocument, 'format' | 'currency' | 'currency_field'> {
  label: Localized;
  values: ReadonlyMap<string, Localized>;
}

/** How one type of authorization detail reads on the page, compiled for the hot path. */
export class DetailWording {
  readonly title: Localized;
  readonly summary: Localized;
  readonly fields: ReadonlyMap<string, DetailField>;
  private readonly paths: string[];

  constructor({ title, summary, fields }: DetailWordingDocument) {
    this.title = localized(title);
    this.summary = localized(summary);
    this.fields = new Map(fields.map((field) => [field.path, compileField(field)]));
    this.paths = [...this.fields.keys()];
  }

  /** Where a member stands on the page: with the first field that is it or is in it, or else after them all. */
  positionOf(path?: string): number {
    const position = this.paths.findIndex(
      (field) => path && (field === path || field.startsWith(`${path}.`)),
    );
    return position < 0 ? this.paths.length : position;
  }
}

function compileField({ format, currency, currency_field, label, values }: DetailFieldDocument): DetailField {
  const texts = new Map(Object.entries(values).map(([value, text]) => [value, localized(text)]));
  return { format, currency, currency_field, label: localized(label), values: texts };
}
