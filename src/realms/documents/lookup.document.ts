import { IsArray, IsBoolean, IsOptional } from 'class-validator';
import { faultIf } from '../../platform/validation/conflicts.js';
import { IsHttpUrl, IsIdentifier } from '../../platform/validation/decorators.js';
import { Fault } from '../../platform/validation/fault.js';
import { AreScopeNames, IsWebhookSecret } from './decorators.js';
import { Secret } from './secrets.js';

/** The bank's own service, which says what a request stands for and what the person may choose from. */
export class LookupDocument {
  @IsHttpUrl() url!: string;
  /** Required, but a PUT that leaves it out keeps the stored one. */
  @IsOptional() @IsWebhookSecret() @Secret({ sealedAs: 'lookup_secret', base64: true }) secret?: string;

  /** It is called for a request that has any of these claims, scopes or types of details. */
  @IsArray() @IsIdentifier({ each: true }) claims: string[] = [];
  @AreScopeNames() scope_prefixes: string[] = [];
  @IsArray() @IsIdentifier({ each: true }) types: string[] = [];
  /** After a lookup, an Allow is first sent to `url`, and the bank may refuse it. */
  @IsBoolean() confirm: boolean = false;

  conflicts(): Fault[] {
    const isNeverCalled = this.claims.length + this.scope_prefixes.length + this.types.length === 0;
    return [
      ...faultIf(this.secret === undefined, 'secret', 'is required'),
      ...faultIf(isNeverCalled, 'claims', ', scope_prefixes or types is required, or it is never called'),
    ];
  }
}
