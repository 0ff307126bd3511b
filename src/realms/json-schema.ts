import { Ajv, type ValidateFunction } from 'ajv';
import formats from 'ajv-formats';
import { Ajv2020 } from 'ajv/dist/2020.js';
import type { JsonObject } from '../platform/json.js';
import { linearPattern } from './schema/linear-pattern.js';
import { UNIQUE_ITEMS } from './schema/unique-items.js';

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

export interface CompiledSchema {
  validate: ValidateFunction;
  /** Whether even a short input could take long to check. */
  mayRunAway: boolean;
}

/** A reference can recur, and two branches that do double the work at each level. The format `url` backtracks. */
const RUNAWAY_KEYWORDS = /"\$(?:ref|dynamicRef|recursiveRef)":|"format":"url"/;

/** Compiles JSON Schema 2020-12, or draft-07 where `$schema` says so. No reference is ever fetched. */
export function compileSchema(schema: JsonObject): CompiledSchema {
  // Ajv's own extension would make validation return a promise, which passes for "valid".
  if (schema.$async) throw new Error('$async is not supported');
  const draft7 = typeof schema.$schema === 'string' && schema.$schema.includes('draft-07');
  let mayRunAway = RUNAWAY_KEYWORDS.test(JSON.stringify(schema));
  const regExp = (source: string, flags: string) => {
    // Made first, so that JavaScript alone decides which patterns are well formed.
    const backtracking = new RegExp(source, flags);
    const linear = linearPattern(source);
    mayRunAway ||= !linear;
    return linear ?? backtracking;
  };
  // Ajv wants a name for the function, which it uses only when it writes a validator out as source.
  const options = { ...OPTIONS, code: { regExp: Object.assign(regExp, { code: 'regExp' }) } };
  const ajv = draft7 ? new Ajv(options) : new Ajv2020(options);
  formats.default(ajv);
  ajv.removeKeyword('uniqueItems').addKeyword(UNIQUE_ITEMS);
  const validate = ajv.compile(schema);
  return { validate, mayRunAway };
}
