import { Ajv, type ValidateFunction } from 'ajv';
import formats from 'ajv-formats';
import { Ajv2020 } from 'ajv/dist/2020.js';
import type { JsonObject } from '../platform/json.js';

/** An unknown keyword or format is an error: a misspelt constraint would otherwise allow everything. */
const OPTIONS = {
  strictSchema: true,
  strictTypes: false,
  strictTuples: false,
  ownProperties: true,
  // Binary fractions would otherwise make 19.99 no multiple of 0.01.
  multipleOfPrecision: 6,
  logger: false,
} as const;

/** Compiles JSON Schema 2020-12, or draft-07 where `$schema` says so. No reference is ever fetched. */
export function compileSchema(schema: JsonObject): ValidateFunction {
  // Ajv's own extension would make validation return a promise, which passes for "valid".
  if (schema.$async) throw new Error('$async is not supported');
  const draft7 = typeof schema.$schema === 'string' && schema.$schema.includes('draft-07');
  const ajv = draft7 ? new Ajv(OPTIONS) : new Ajv2020(OPTIONS);
  formats.default(ajv);
  return ajv.compile(schema);
}
