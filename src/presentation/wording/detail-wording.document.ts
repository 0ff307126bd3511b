import { IsIn, IsOptional, Matches } from 'class-validator';
import { localized } from '../../oauth/locales.js';
import { atMostOne, repeats } from '../../platform/validation/conflicts.js';
import { Fault } from '../../platform/validation/fault.js';
import { NestedList } from '../../platform/validation/nested.js';
import { IsLocalizedText, IsLocalizedTextMap, type LocalizedText } from '../texts/localized-text.js';
import { placeholdersOf } from '../texts/placeholders.js';

export class DetailFieldDocument {
  /** Lists are passed through: `payments.amount` is the amount of every payment. */
  @Matches(/^[^.{}]+(?:\.[^.{}]+)*$/, {
    message: 'must be member names joined by dots, such as creditor.iban',
  })
  path!: string;

  @IsOptional() @IsLocalizedText() label?: LocalizedText;
  @IsIn(['text', 'amount', 'date', 'duration']) format: 'text' | 'amount' | 'date' | 'duration' = 'text';

  /** For an amount that is not an object of `amount` and `currency`: its fixed currency. */
  @IsOptional()
  @Matches(/^[A-Z]{3}$/, { message: 'must be an ISO 4217 code, such as EUR' })
  currency?: string;

  /** Or the member beside the amount that holds its currency. */
  @IsOptional()
  @Matches(/^[^.]+$/, { message: 'must be the name of one member' })
  currency_field?: string;

  /** What to show for each of a set of known values. */
  @IsLocalizedTextMap() values: Record<string, LocalizedText> = {};

  conflicts(): Fault[] {
    const needless = this.format !== 'amount' && (this.currency ?? this.currency_field) !== undefined;
    return needless
      ? [new Fault('format', 'must be amount where a currency is set')]
      : atMostOne(this, ['currency', 'currency_field']);
  }
}

/** How one type of authorization detail reads on the page. */
export class DetailWordingDocument {
  @IsOptional() @IsLocalizedText() title?: LocalizedText;
  /** One sentence, with the paths of fields as placeholders: `Pay {instructedAmount} to {creditorName}`. */
  @IsOptional() @IsLocalizedText() summary?: LocalizedText;
  @NestedList(DetailFieldDocument) fields: DetailFieldDocument[] = [];

  conflicts(): Fault[] {
    const used = new Set([...localized(this.summary).values()].flatMap(placeholdersOf));
    const unknown = [...used].filter((name) => !this.fields.some(({ path }) => path === name));
    return [
      ...repeats('fields', this.fields, 'path'),
      ...unknown.map(
        (name) => new Fault('summary', `uses {${name}}, which is not the path of one of the fields`),
      ),
    ];
  }
}
