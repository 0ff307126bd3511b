import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { isLocale } from '../../oauth/locales.js';
import { type Check, filledText, mapOf, textThat } from '../../platform/validation/checks.js';
import { Passes } from '../../platform/validation/decorators.js';

/** One text for every reader, or one for each locale. */
export type LocalizedText = string | Record<string, string>;

export const localeText = textThat('be a locale, such as en or en-GB', isLocale);

const localizedText: Check = (value) =>
  (typeof value === 'object' ? mapOf(filledText, localeText) : filledText)(value);

const SCHEMA = {
  oneOf: [{ type: 'string' }, { type: 'object' }],
  description: 'One text, or one for each locale.',
};

export const IsLocalizedText = (): PropertyDecorator =>
  applyDecorators(Passes('isLocalizedText', localizedText), ApiProperty(SCHEMA));

export const IsLocalizedTextMap = (): PropertyDecorator =>
  applyDecorators(
    Passes('isLocalizedTextMap', mapOf(localizedText)),
    ApiProperty({ type: 'object', additionalProperties: SCHEMA }),
  );
