import { ApiProperty } from '@nestjs/swagger';
import { IsOptional, Matches } from 'class-validator';
import { isObject, own } from '../../platform/json.js';
import { type Check, filledText, mapOf, wrong } from '../../platform/validation/checks.js';
import { IsFilledText, IsHttpUrl, IsTextThat, Passes } from '../../platform/validation/decorators.js';
import { type Fault, under } from '../../platform/validation/fault.js';
import { Nested } from '../../platform/validation/nested.js';
import { ENGLISH, type Texts } from '../texts/en.js';
import { localeText } from '../texts/localized-text.js';
import { placeholdersOf } from '../texts/placeholders.js';

const LARGEST_LOGO = 100_000;
const IMAGE = /^data:image\/(?:svg\+xml|png|jpeg|webp);base64,[A-Za-z\d+/]+={0,2}$/;

const IsColour = () =>
  Matches(/^#(?:[\da-f]{3}){1,2}$/i, { message: 'must be a colour such as "#0b5cad", in quotes' });

/** The page loads nothing from other origins, so the logo travels inside it. */
export const IsLogo = (): PropertyDecorator =>
  IsTextThat(
    `be a base64 data: URI of an SVG, PNG, JPEG or WebP image, of at most ${LARGEST_LOGO} characters`,
    (uri) => uri.length <= LARGEST_LOGO && IMAGE.test(uri),
  );

const overrides: Check = (texts) =>
  isObject(texts)
    ? Object.entries(texts).flatMap(([key, value]) => under(key, override(key, value)))
    : wrong('must be an object');

function override(key: string, value: unknown): Fault[] {
  const original = own<string>(ENGLISH, key);
  if (original === undefined) return wrong('is not a known text');
  if (typeof value !== 'string' || value.trim() === '') return filledText(value);
  const unknown = placeholdersOf(value).filter((name) => !placeholdersOf(original).includes(name));
  return unknown.flatMap((name) => wrong(`cannot use the placeholder {${name}}`));
}

export class ColorsDocument {
  @IsOptional() @IsColour() accent?: string;
  @IsOptional() @IsColour() accent_dark?: string;
  @IsOptional() @IsColour() header?: string;
}

export class ThemeDocument {
  @IsOptional() @IsFilledText() name?: string;
  @IsOptional() @IsLogo() logo?: string;
  @Nested(ColorsDocument) colors: ColorsDocument = new ColorsDocument();
  @IsOptional() @IsHttpUrl() privacy_policy_url?: string;
  @IsOptional() @IsHttpUrl() terms_url?: string;

  /** Replacements for our own texts, by locale and then by key. */
  @Passes('areTextOverrides', mapOf(overrides, localeText))
  @ApiProperty({
    type: 'object',
    additionalProperties: { type: 'object', additionalProperties: { type: 'string' } },
  })
  texts: Record<string, Partial<Texts>> = {};
}
