import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { IsInt, Max, Min, ValidateBy, type ValidationOptions } from 'class-validator';
import { parseHttpUrl } from '../http-url.js';
import { IDENTIFIER, isIdentifier } from '../identifier.js';
import { type Check, filledText, identifierText, mapOf, textThat, wrong } from './checks.js';

// Constraints that class-validator does not have. Each also tells the OpenAPI document what it allows.

/** A constraint that can find several faults in one value, each with a path of its own. */
export function Passes(name: string, check: Check, options?: ValidationOptions): PropertyDecorator {
  const validator = { validate: (value: unknown) => check(value).length === 0 };
  return ValidateBy({ name, validator }, { ...options, context: { check } });
}

/** `expectation` completes the sentence "It must ...". */
export function IsTextThat(
  expectation: string,
  holds: (text: string) => boolean,
  options?: ValidationOptions,
): PropertyDecorator {
  return applyDecorators(
    Passes('isTextThat', textThat(expectation, holds), options),
    ApiProperty({ description: `${options?.each ? 'Each must' : 'Must'} ${expectation}.` }),
  );
}

export const IsFilledText = (): PropertyDecorator => Passes('isFilledText', filledText);

export const IsIdentifier = (options?: ValidationOptions): PropertyDecorator =>
  IsTextThat(`be ${IDENTIFIER}`, isIdentifier, options);

/** An object of identifiers, under keys that the operator chooses. */
export const IsIdentifierMap = (key?: Check): PropertyDecorator =>
  applyDecorators(
    Passes('isIdentifierMap', mapOf(identifierText, key)),
    ApiProperty({ type: 'object', additionalProperties: { type: 'string' } }),
  );

const CENTURY_SECONDS = 100 * 365 * 86_400;

export const IsSeconds = (minimum = 1, maximum = CENTURY_SECONDS): PropertyDecorator =>
  applyDecorators(IsInt(), Min(minimum), Max(maximum), ApiProperty({ type: 'integer', minimum, maximum }));

/** A time in milliseconds would pass for one far in the future, so it is refused. */
export const IsEpochSeconds = (): PropertyDecorator =>
  Passes('isEpochSeconds', (time) =>
    typeof time === 'number' && time >= 0 && time < 1e11 ? [] : wrong('must be in seconds since 1970'),
  );

const urlThat = (holds: (url: URL, written: string) => boolean) => (written: string) => {
  const url = /\s/.test(written) ? undefined : parseHttpUrl(written);
  return url !== undefined && holds(url, written);
};

export const IsHttpUrl = (): PropertyDecorator =>
  IsTextThat(
    'be an http or https URL without credentials or spaces',
    urlThat(() => true),
  );

/** A URL that a query is added to. */
export const IsEndpointUrl = (): PropertyDecorator =>
  applyDecorators(
    Passes(
      'hasNoFragment',
      textThat('have no fragment', (url) => !url.includes('#')),
    ),
    IsHttpUrl(),
    ApiProperty({ format: 'uri' }),
  );

/** A URL that a path is added to. */
export const IsBaseUrl = (): PropertyDecorator =>
  IsTextThat(
    'be an http or https URL without credentials, spaces, query or fragment',
    urlThat((_, written) => !/[?#]/.test(written)),
  );

export const IsOrigin = (options?: ValidationOptions): PropertyDecorator =>
  IsTextThat(
    'be an origin, such as https://login.example.com',
    urlThat((url) => url.href === `${url.origin}/`),
    options,
  );
