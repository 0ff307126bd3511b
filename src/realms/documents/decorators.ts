import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { IsArray, IsIn } from 'class-validator';
import { isScopeToken } from '../../oauth/display-entry.js';
import { IsFilledText, IsTextThat } from '../../platform/validation/decorators.js';

export const AreScopeNames = (): PropertyDecorator =>
  applyDecorators(
    IsArray(),
    IsTextThat('be a scope name: printable ASCII without spaces, quotes or backslashes', isScopeToken, {
      each: true,
    }),
  );

/** RFC 7636: whether a request for a code needs a challenge, and whether that must be hashed. */
export type PkceDemand = boolean | 'S256';

export const IsPkceDemand = (): PropertyDecorator =>
  applyDecorators(
    IsIn([false, true, 'S256']),
    ApiProperty({ oneOf: [{ type: 'boolean' }, { type: 'string', enum: ['S256'] }] }),
  );

/** Stored encrypted, and never returned. */
export const IsSecret = (): PropertyDecorator =>
  applyDecorators(IsFilledText(), ApiProperty({ writeOnly: true }));
