import { IsIn, IsOptional } from 'class-validator';
import { Settings } from '../platform/config/settings.js';
import { faultIf } from '../platform/validation/conflicts.js';
import {
  IsBaseUrl,
  IsFilledText,
  IsHttpUrl,
  IsIdentifier,
  IsTextThat,
} from '../platform/validation/decorators.js';
import type { Fault } from '../platform/validation/fault.js';

/** All the settings: those of any service, and those that name the authorization server and its clients. */
export class OAuthSettings extends Settings {
  @IsOptional()
  @IsTextThat('be the name of a header', (name) => /^[\w-]+$/.test(name))
  CLIENT_CERT_HEADER?: string;
  @IsIn(['certificate', 'xfcc']) CLIENT_CERT_FORMAT: 'certificate' | 'xfcc' = 'certificate';
  @IsOptional() @IsBaseUrl() MTLS_PUBLIC_URL?: string;

  @IsOptional() @IsFilledText() CONFIG_FILE?: string;
  @IsOptional() @IsBaseUrl() AS_ISSUER?: string;
  @IsOptional() @IsHttpUrl() AS_JWKS_URI?: string;
  @IsOptional() @IsIdentifier() AS_AGENT_ID?: string;

  /** The same route on the host that asks for client certificates, if that is another one (RFC 8705 §5). */
  toMtlsUrl(path: string): string | undefined {
    return this.MTLS_PUBLIC_URL && this.MTLS_PUBLIC_URL.replace(/\/+$/, '') + path;
  }

  override findMissingCompanions(): Fault[] {
    const { AS_ISSUER, AS_JWKS_URI, AS_AGENT_ID } = this;
    const advice = 'on Ping it is <issuer>/consent_agents/jwk_uri';
    return [
      ...super.findMissingCompanions(),
      ...faultIf(AS_ISSUER && !AS_JWKS_URI, 'AS_JWKS_URI', `is required with AS_ISSUER; ${advice}`),
      ...faultIf(!AS_ISSUER && AS_JWKS_URI, 'AS_ISSUER', 'is required with AS_JWKS_URI'),
      ...faultIf(!AS_ISSUER && AS_AGENT_ID, 'AS_ISSUER', 'is required with AS_AGENT_ID'),
    ];
  }
}
