import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { isObject } from '../platform/json.js';
import { type Complaints, notText } from '../platform/validation/complaints.js';
import { Passes } from '../platform/validation/decorators.js';
import { importJwk, importPem, UnusableKey } from './key.js';

export function complaintsOf(importing: () => unknown): string[] {
  try {
    importing();
    return [];
  } catch (error) {
    if (error instanceof UnusableKey) return [` ${error.message}`];
    throw error;
  }
}

export const jwkSetOf =
  (key: Complaints): Complaints =>
  (value) =>
    isObject(value) && Array.isArray(value.keys) && value.keys.length > 0
      ? value.keys.flatMap((jwk, index) => key(jwk).map((complaint) => `.keys[${index}]${complaint}`))
      : [' must be a JWK Set with at least one key: {"keys": [...]}'];

export const IsPublicJwkSet = (): PropertyDecorator =>
  applyDecorators(
    Passes(
      'isPublicJwkSet',
      jwkSetOf((jwk) => complaintsOf(() => importJwk(jwk, 'public'))),
    ),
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
    Passes('isPublicPem', (pem) =>
      typeof pem === 'string' ? complaintsOf(() => importPem(pem)) : [notText(pem)],
    ),
    ApiProperty({ description: 'A PEM certificate or public key.' }),
  );
