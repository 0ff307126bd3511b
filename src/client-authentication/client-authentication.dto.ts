import { IsObject, IsOptional, IsString } from 'class-validator';
import { Allowed } from '../oauth/evaluation.dto.js';
import { AreRawParameters, type RawParameters } from '../oauth/parameters.js';
import type { JsonObject } from '../platform/json.js';
import { AnyObject } from '../platform/openapi/decorators.js';
import { Example } from '../platform/openapi/example.js';

export const EXAMPLE_CLIENT_REQUEST = {
  params: 'grant_type=authorization_code&code=c',
  authorization: 'Basic bXlDbGllbnQ6ZXhhbXBsZS1zZWNyZXQ=',
};

/** A client's request, as the authorization server received it. */
@Example<ClientRequestBody>(EXAMPLE_CLIENT_REQUEST)
export class ClientRequestBody {
  @AreRawParameters() params: RawParameters = {};
  /** Its Authorization header. */
  @IsOptional() @IsString() authorization?: string;
  /** The URL that the client called. */
  @IsOptional() @IsString() endpoint?: string;
  /** The certificate that it connected with and any chain, leaf first: as PEM, or as a gateway sent it. */
  @IsOptional() @IsString() client_certificate?: string;
  /** The grant that the server stored with the code or the refresh token. It may have members of the server's own. */
  @IsOptional() @IsObject() @AnyObject() grant?: JsonObject;
}

@Example<Authenticated>({ allowed: true, client_id: 'myClient', method: 'client_secret_basic' })
export class Authenticated extends Allowed {
  client_id!: string;
  method!: string;
}
