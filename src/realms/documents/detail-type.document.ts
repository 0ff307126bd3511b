import { IsBoolean, IsOptional } from 'class-validator';
import { isObject, type JsonObject } from '../../platform/json.js';
import { AnyObject } from '../../platform/openapi/decorators.js';
import { messageOf } from '../../platform/quote.js';
import type { Complaints } from '../../platform/validation/complaints.js';
import { Passes } from '../../platform/validation/decorators.js';
import { DetailWordingDocument } from '../../presentation/wording/detail-wording.document.js';
import { compileSchema } from '../json-schema.js';

const jsonSchema: Complaints = (schema) => {
  if (!isObject(schema)) return [' must be an object'];
  try {
    compileSchema(schema);
    return [];
  } catch (error) {
    return [` is not a usable JSON Schema: ${messageOf(error)}`];
  }
};

/** One RFC 9396 type: what is valid, and how it reads on the page. */
export class DetailTypeDocument extends DetailWordingDocument {
  /** A JSON Schema. */
  @IsOptional() @Passes('isJsonSchema', jsonSchema) @AnyObject() schema?: JsonObject;
  /** The person may leave a detail of this type out, and allow the rest. */
  @IsBoolean() optional: boolean = false;
}
