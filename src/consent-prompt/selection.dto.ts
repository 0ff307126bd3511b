import { ApiProperty } from '@nestjs/swagger';
import { ArrayMaxSize, IsArray, IsInt, IsOptional } from 'class-validator';
import { OAUTH_LIMITS } from '../oauth/limits.js';
import { isStringList } from '../platform/json.js';
import { type Check, mapOf, wrong } from '../platform/validation/checks.js';
import { Passes } from '../platform/validation/decorators.js';

const optionIds: Check = (ids) => (isStringList(ids) ? [] : wrong('must be a list of option ids'));

/** What the person chose. A denial needs neither. */
export class SelectionBody {
  /** Option ids, by the id of their choice. */
  @IsOptional()
  @Passes('areChoices', mapOf(optionIds))
  @ApiProperty({
    type: 'object',
    additionalProperties: { type: 'array', items: { type: 'string' } },
    selfRequired: false,
  })
  choices?: Record<string, string[]>;

  /** The indexes of the optional authorization details that were left out. */
  @IsOptional()
  @IsArray()
  @ArrayMaxSize(OAUTH_LIMITS.authorizationDetails)
  @IsInt({ each: true })
  declined_details?: number[];
}
