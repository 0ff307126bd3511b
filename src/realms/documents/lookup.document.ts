import { applyDecorators } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { IsArray, IsOptional } from 'class-validator';
import { isWebhookSecret, SHORTEST_WEBHOOK_KEY } from '../../keys/webhook-signature.js';
import { IsHttpUrl, IsIdentifier, IsTextThat } from '../../platform/validation/decorators.js';
import { AreScopeNames } from './decorators.js';

const IsWebhookSecret = () =>
  applyDecorators(
    IsTextThat(`be whsec_ and the base64 of ${SHORTEST_WEBHOOK_KEY} random bytes or more`, isWebhookSecret),
    ApiProperty({ writeOnly: true }),
  );

/** The bank's own service, which says what a request stands for and what the person may choose from. */
export class LookupDocument {
  @IsHttpUrl() url!: string;
  /** Required, but a PUT that leaves it out keeps the stored one. */
  @IsOptional() @IsWebhookSecret() secret?: string;

  /** It is called for a request that has any of these claims, scopes or types of details. */
  @IsArray() @IsIdentifier({ each: true }) claims: string[] = [];
  @AreScopeNames() scope_prefixes: string[] = [];
  @IsArray() @IsIdentifier({ each: true }) types: string[] = [];

  conflicts(): string[] {
    const isNeverCalled = this.claims.length + this.scope_prefixes.length + this.types.length === 0;
    return [
      ...(this.secret === undefined ? ['secret is required'] : []),
      ...(isNeverCalled ? ['claims, scope_prefixes or types is required, or it is never called'] : []),
    ];
  }
}
