import { DetailWording } from '../presentation/wording/detail-wording.js';
import type { DetailTypeDocument } from './documents/detail-type.document.js';
import type { GrantTermsDocument } from './documents/grant-terms.document.js';
import { type CompiledSchema, compileSchema } from './json-schema.js';

/** A type of authorization detail, compiled for the hot path: its wording, and its schema if it has one. */
export class DetailType extends DetailWording {
  readonly schema?: CompiledSchema;
  readonly optional: boolean;
  readonly grant?: GrantTermsDocument;

  constructor(document: DetailTypeDocument) {
    super(document);
    this.optional = document.optional;
    this.grant = document.grant;
    this.schema = document.schema && compileSchema(document.schema);
  }
}
