import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { IsArray } from 'class-validator';
import { isScopeToken, parseDisplayEntry } from '../../oauth/display-entry.js';
import { IsFilledText, IsTextThat } from '../../platform/validation/decorators.js';

export const AreScopeNames = (): PropertyDecorator =>
  applyDecorators(
    IsArray(),
    IsTextThat('be a scope name: printable ASCII without spaces, quotes or backslashes', isScopeToken, {
      each: true,
    }),
  );

export const AreDisplayEntries = (): PropertyDecorator =>
  applyDecorators(
    IsArray(),
    IsTextThat(
      'be name, name|text, name|locale|text or name|, with no spaces or quotes in the name',
      (entry) => parseDisplayEntry(entry) !== undefined,
      { each: true },
    ),
  );

/** Stored encrypted, and never returned. */
export const IsSecret = (): PropertyDecorator =>
  applyDecorators(IsFilledText(), ApiProperty({ writeOnly: true }));
