import { IsObject, IsOptional, IsString } from 'class-validator';
import { Allowed } from '../oauth/evaluation.dto.js';
import type { JsonObject } from '../platform/json.js';
import { AnyObject } from '../platform/openapi/decorators.js';
import { Example } from '../platform/openapi/example.js';
import { IsTextThat } from '../platform/validation/decorators.js';
import { Fault } from '../platform/validation/fault.js';

/** A call to an API, as the API or its gateway received it. */
@Example<BindingBody>({
  cnf: { jkt: '0ZcOCORZNYy-DWpqq30jZyJGHTN0d2HglBV3uiguA4I' },
  dpop: '…',
  access_token: '…',
  method: 'GET',
  endpoint: 'https://api.example.com/accounts',
})
export class BindingBody {
  /** That of the access token, which the caller has found to be valid. */
  @IsObject() @AnyObject() cnf: JsonObject = {};
  /** Leaf first, as PEM or as a gateway sent it. */
  @IsOptional() @IsString() client_certificate?: string;
  /** The DPoP header. It needs the three fields after it. */
  @IsOptional() @IsString() dpop?: string;
  @IsOptional() @IsString() access_token?: string;
  @IsOptional() @IsString() method?: string;
  /** The URL that the client called. */
  @IsOptional()
  @IsTextThat('be the whole http or https URL', (url) => /^https?:\/\//i.test(url))
  endpoint?: string;

  conflicts(): Fault[] {
    const lacking = (['access_token', 'method', 'endpoint'] as const).filter(
      (key) => this[key] === undefined,
    );
    return this.dpop ? lacking.map((key) => new Fault(key, 'is required with dpop')) : [];
  }
}

@Example<Bound>({ allowed: true })
export class Bound extends Allowed {
  /** Send it to the client as the header `DPoP-Nonce`, for its next proof. */
  dpop_nonce?: string;
}
