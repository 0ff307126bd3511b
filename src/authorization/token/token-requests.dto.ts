import { ApiSchema } from '@nestjs/swagger';
import { IsArray, IsBoolean, IsIn, IsObject, IsOptional, IsString } from 'class-validator';
import {
  ClientRequestBody,
  EXAMPLE_CLIENT_REQUEST,
} from '../../client-authentication/client-authentication.dto.js';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { Always, AnyObject, AnyObjects } from '../../platform/openapi/decorators.js';
import { Example } from '../../platform/openapi/example.js';

@Example<TokenRequestBody>({
  ...EXAMPLE_CLIENT_REQUEST,
  grant: { client_id: 'myClient', scopes: ['openid'] },
})
export class TokenRequestBody extends ClientRequestBody {
  /** Its DPoP header. The proof must be for `endpoint`, or else for the realm's token endpoint. */
  @IsOptional() @IsString() dpop?: string;
}

/** The members of a grant that the token request is checked against. */
export class StoredGrant {
  @IsString() client_id!: string;
  @IsOptional() @IsString() connection_id?: string;
  @IsOptional() @IsString() grant_id?: string;
  @IsArray() @IsString({ each: true }) scopes: string[] = [];
  @IsOptional() @IsArray() @IsObject({ each: true }) authorization_details?: AuthorizationDetail[];
  @IsOptional() @IsArray() @IsString({ each: true }) resource?: string[];
  @IsOptional() @IsString() redirect_uri?: string;
  @IsBoolean() redirect_uri_defaulted: boolean = false;
  @IsOptional() @IsString() code_challenge?: string;
  @IsOptional() @IsIn(['S256', 'plain']) code_challenge_method?: string;
}

/** What the token is for, and what the server needs to finish the grant. No secret is sent back. */
export class TokenTerms {
  /** The parameters that nobody has verified yet, such as `code`. The server must, before it issues a token. */
  unchecked!: string[];
  scopes!: string[];
  @AnyObjects() authorization_details?: AuthorizationDetail[];
  resource?: string[];
  username?: string;
  journey?: string;
  subject_token_type?: string;
  actor_token_type?: string;
  requested_token_type?: string;
  audience?: string[];
}

@ApiSchema({ name: 'TokenTerms' })
@Example<TokenAnswer>({
  allowed: true,
  client_id: 'myClient',
  grant_type: 'authorization_code',
  unchecked: ['code'],
  scopes: ['openid'],
})
export class TokenAnswer extends TokenTerms {
  @Always(true) allowed!: true;
  client_id!: string;
  grant_type!: string;
  /** For a `grant` that has a `grant_id`. No token should outlast it. */
  grant_expires_at?: Date | null;
  /** The key that the access token is to be bound to (RFC 7800). Store it in the `grant` of a refresh token too. */
  @AnyObject() cnf?: object;
  /** For a token that is bound by DPoP or to a certificate. */
  token_type?: 'Bearer' | 'DPoP';
  /** Send it to the client as the header `DPoP-Nonce`, for its next proof. */
  dpop_nonce?: string;
}
