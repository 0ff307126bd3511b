import { ApiProperty } from '@nestjs/swagger';
import { ArrayMaxSize, IsArray, IsBoolean, IsOptional, IsString } from 'class-validator';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import type { RequestedClaim } from '../../oauth/requested-claim.dto.js';
import { AreResources } from '../../oauth/resource.js';
import { isIdentifier } from '../../platform/identifier.js';
import { hasInexactNumber, isObject, type Json, type JsonObject } from '../../platform/json.js';
import { AnyObjects, refTo } from '../../platform/openapi/decorators.js';
import { Example } from '../../platform/openapi/example.js';
import { IsTime } from '../../platform/rfc3339.js';
import { type Check, mapOf, wrong } from '../../platform/validation/checks.js';
import { IsIdentifier, Passes } from '../../platform/validation/decorators.js';
import { NestedList } from '../../platform/validation/nested.js';
import { ChosenOption } from '../history/history.dto.js';
import { EXAMPLE_GRANT, type GrantItem } from './grants.dto.js';

const MOST_IMPORTED = 1000;

const isExact = (value: unknown) => !hasInexactNumber(value as Json);

const claimList: Check = (claims) =>
  Array.isArray(claims) &&
  claims.every((claim) => isObject(claim) && hasOnly(claim, 'name', 'value') && isIdentifier(claim.name)) &&
  isExact(claims)
    ? []
    : wrong('must be a list of objects with a name, and perhaps a value');

const isOption = (option: Json) =>
  isObject(option) &&
  hasOnly(option, 'id', 'label', 'description', 'value') &&
  [option.id, option.label, option.description ?? ''].every((text) => typeof text === 'string');

const optionList: Check = (options) =>
  Array.isArray(options) && (options as Json[]).every(isOption) && isExact(options)
    ? []
    : wrong('must be a list of options with an id and a label, and perhaps a description and a value');

const hasOnly = (object: JsonObject, ...names: string[]) =>
  Object.keys(object).every((name) => names.includes(name));

/** A grant that another system recorded. */
export class ImportedGrant {
  @IsIdentifier() subject!: string;
  @IsIdentifier() client_id!: string;
  @IsArray() @ArrayMaxSize(OAUTH_LIMITS.scopes) @IsIdentifier({ each: true }) scopes: string[] = [];
  @Passes('areClaims', claimList) @ArrayMaxSize(OAUTH_LIMITS.claims) claims: RequestedClaim[] = [];
  @AreResources() resource: string[] = [];
  @IsArray() @AnyObjects() authorization_details: AuthorizationDetail[] = [];
  @IsArray() @AnyObjects() resolved_details: AuthorizationDetail[] = [];
  @Passes('areChosenOptions', mapOf(optionList))
  @ApiProperty({
    type: 'object',
    additionalProperties: { type: 'array', items: refTo(ChosenOption) },
    selfRequired: false,
  })
  choices: Record<string, ChosenOption[]> = {};
  @IsOptional() @IsIdentifier() reference?: string;
  @IsBoolean() one_time: boolean = false;
  @IsOptional() @IsIdentifier() terms_version?: string;
  /** The time of the import, by default. */
  @IsOptional() @IsTime() granted_at?: string;
  @IsOptional() @IsTime() expires_at?: string;
  /** For one that was withdrawn. */
  @IsOptional() @IsTime() ended_at?: string;
  /** Passed over, like the next two, so that what `GET /grants` gives can be sent. */
  @IsOptional() @IsString() source?: string;
  @IsOptional() @IsString() connection_id?: string;
  @IsOptional() @IsString() replaced_by?: string;
}

@Example<object>({
  items: [
    {
      subject: 'demo',
      client_id: 'myClient',
      scopes: ['accounts'],
      reference: 'AAC_9',
      granted_at: '2026-11-02T09:00:00Z',
    },
  ],
})
export class ImportBody {
  @ArrayMaxSize(MOST_IMPORTED) @NestedList(ImportedGrant) items!: ImportedGrant[];
}

@Example<ImportedGrants>({ items: [{ ...EXAMPLE_GRANT, source: 'import' }] })
export class ImportedGrants {
  /** As stored, in the order in which they were sent. */
  items!: GrantItem[];
}
