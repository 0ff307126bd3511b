import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { isObject, type Json } from '../platform/json.js';
import { readableText, tryReading, wrong } from '../platform/validation/checks.js';
import { Passes } from '../platform/validation/decorators.js';
import { type Fault, under } from '../platform/validation/fault.js';
import { importJwk, importPem } from './key.js';

export const checkJwkSet = (value: unknown, importKey: (jwk: Json) => unknown): Fault[] =>
  isObject(value) && Array.isArray(value.keys) && value.keys.length > 0
    ? value.keys.flatMap((jwk, index) =>
        under(
          ['keys', index],
          tryReading(() => importKey(jwk)),
        ),
      )
    : wrong('must be a JWK Set with at least one key: {"keys": [...]}');

export const IsPublicJwkSet = (): PropertyDecorator =>
  applyDecorators(
    Passes('isPublicJwkSet', (set) => checkJwkSet(set, (jwk) => importJwk(jwk, 'public'))),
    ApiProperty({
      type: 'object',
      required: ['keys'],
      selfRequired: false,
      additionalProperties: true,
      description: 'A public JWK Set.',
    }),
  );

export const IsPublicPem = (): PropertyDecorator =>
  applyDecorators(
    Passes('isPublicPem', readableText(importPem)),
    ApiProperty({ description: 'A PEM certificate or public key.' }),
  );
