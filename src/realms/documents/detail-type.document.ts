import { localized } from '../../oauth/locales.js';
import { isObject, type JsonObject } from '../../platform/json.js';
import { messageOf } from '../../platform/quote.js';
import { type Check, described, mapOf, matching, object, oneOf } from '../../platform/validation/checks.js';
import { Is, Nested, repeats, Required } from '../../platform/validation/document.js';
import { compileSchema } from '../json-schema.js';
import { placeholdersOf } from '../texts/placeholders.js';
import { atMostOne, type LocalizedText, localizedText } from './checks.js';

const fieldPath = matching(
  /^[^.{}]+(?:\.[^.{}]+)*$/,
  'be member names joined by dots, such as creditor.iban',
);

const jsonSchema: Check = described({ type: 'object', description: 'A JSON Schema.' }, (schema) => {
  if (!isObject(schema)) return object(schema);
  try {
    compileSchema(schema);
    return [];
  } catch (error) {
    return [` is not a usable JSON Schema: ${messageOf(error)}`];
  }
});

export class DetailFieldDocument {
  /** Lists are passed through: `payments.amount` is the amount of every payment. */
  @Required() @Is(fieldPath) path!: string;
  @Is(localizedText) label?: LocalizedText;
  @Is(oneOf(['text', 'amount', 'date'])) format: 'text' | 'amount' | 'date' = 'text';
  /** For an amount that is not an object of `amount` and `currency`: a fixed code, or the member beside it. */
  @Is(matching(/^[A-Z]{3}$/, 'be an ISO 4217 code, such as EUR')) currency?: string;
  @Is(matching(/^[^.]+$/, 'be the name of one member')) currency_field?: string;
  /** What to show for each of a set of known values. */
  @Is(mapOf(localizedText)) values: Record<string, LocalizedText> = {};

  conflicts(): string[] {
    const needless = this.format !== 'amount' && (this.currency ?? this.currency_field) !== undefined;
    return needless
      ? ['format must be amount where a currency is set']
      : atMostOne(this, ['currency', 'currency_field']);
  }
}

/** One RFC 9396 type: what is valid, and how it reads on the page. */
export class DetailTypeDocument {
  @Is(jsonSchema) schema?: JsonObject;
  @Is(localizedText) title?: LocalizedText;
  /** One sentence, with the paths of fields as placeholders: `Pay {instructedAmount} to {creditorName}`. */
  @Is(localizedText) summary?: LocalizedText;
  @Nested(DetailFieldDocument, 'list') fields: DetailFieldDocument[] = [];

  conflicts(): string[] {
    const used = new Set([...localized(this.summary).values()].flatMap(placeholdersOf));
    const unknown = [...used].filter((name) => !this.fields.some(({ path }) => path === name));
    return [
      ...repeats('fields', this.fields, 'path', ({ path }) => path),
      ...unknown.map((name) => `summary uses {${name}}, which is not the path of one of the fields`),
    ];
  }
}
