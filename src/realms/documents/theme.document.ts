import { isObject, own } from '../../platform/json.js';
import {
  type Check,
  described,
  httpUrl,
  mapOf,
  matching,
  object,
  step,
  text,
  textThat,
} from '../../platform/validation/checks.js';
import { Is, Nested } from '../../platform/validation/document.js';
import { ENGLISH, type Texts } from '../texts/en.js';
import { placeholdersOf } from '../texts/placeholders.js';
import { locale } from './checks.js';

const LARGEST_LOGO = 100_000;
const IMAGE = /^data:image\/(?:svg\+xml|png|jpeg|webp);base64,[A-Za-z\d+/]+={0,2}$/;

const colour = matching(/^#(?:[\da-f]{3}){1,2}$/i, 'be a colour such as "#0b5cad", in quotes');

/** The page loads nothing from other origins, so the logo travels inside it. */
const logo = textThat(
  `be a base64 data: URI of an SVG, PNG, JPEG or WebP image, of at most ${LARGEST_LOGO} characters`,
  (uri) => uri.length <= LARGEST_LOGO && IMAGE.test(uri),
);

const overrides: Check = described({ type: 'object', additionalProperties: { type: 'string' } }, (texts) =>
  isObject(texts)
    ? Object.entries(texts).flatMap(([key, value]) =>
        override(key, value).map((complaint) => step(key) + complaint),
      )
    : object(texts),
);

function override(key: string, value: unknown): string[] {
  const original = own<string>(ENGLISH, key);
  if (original === undefined) return [' is not a known text'];
  if (typeof value !== 'string' || value.trim() === '') return text(value);
  const unknown = placeholdersOf(value).filter((name) => !placeholdersOf(original).includes(name));
  return unknown.map((name) => ` cannot use the placeholder {${name}}`);
}

class ColorsDocument {
  @Is(colour) accent?: string;
  @Is(colour) accent_dark?: string;
  @Is(colour) header?: string;
}

export class ThemeDocument {
  @Is(text) name?: string;
  @Is(logo) logo?: string;
  @Nested(ColorsDocument) colors = new ColorsDocument();
  @Is(httpUrl) privacy_policy_url?: string;
  @Is(httpUrl) terms_url?: string;
  @Is(mapOf(overrides, locale)) texts: Record<string, Partial<Texts>> = {};
}
