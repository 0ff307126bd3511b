import { type RawParameters, rawParameters } from '../oauth/parameters.js';
import { anyText } from '../platform/validation/checks.js';
import { Is } from '../platform/validation/document.js';

/** A client's request, as the authorization server received it. */
export class ClientRequestBody {
  @Is(rawParameters) params: RawParameters = {};
  @Is(anyText) authorization?: string;
  @Is(anyText) endpoint?: string;
}
