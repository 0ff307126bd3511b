import { IsBoolean, IsOptional } from 'class-validator';
import { isObject, type JsonObject } from '../../platform/json.js';
import { AnyObject } from '../../platform/openapi/decorators.js';
import { messageOf } from '../../platform/quote.js';
import { type Check, wrong } from '../../platform/validation/checks.js';
import { Passes } from '../../platform/validation/decorators.js';
import { Nested } from '../../platform/validation/nested.js';
import { DetailWordingDocument } from '../../presentation/wording/detail-wording.document.js';
import { compileSchema } from '../json-schema.js';
import { GrantTermsDocument } from './grant-terms.document.js';

const jsonSchema: Check = (schema) => {
  if (!isObject(schema)) return wrong('must be an object');
  try {
    compileSchema(schema);
    return [];
  } catch (error) {
    return wrong(`is not a usable JSON Schema: ${messageOf(error)}`);
  }
};

/** One RFC 9396 type: what is valid, and how it reads on the page. */
export class DetailTypeDocument extends DetailWordingDocument {
  /** A JSON Schema. */
  @IsOptional() @Passes('isJsonSchema', jsonSchema) @AnyObject() schema?: JsonObject;
  /** The person may leave a detail of this type out, and allow the rest. */
  @IsBoolean() optional: boolean = false;
  @IsOptional() @Nested(GrantTermsDocument) grant?: GrantTermsDocument;
}
