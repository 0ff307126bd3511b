import { decodeJwt } from 'jose';
import { type FindOperator, Raw } from 'typeorm';
import { readClaimsParameter, valuesAsked } from './claims-parameter.js';
import type { Parameters } from './parameters.js';
import type { Json } from '../platform/json.js';

/** Whether an authorization request names a person: by `login_hint`, by `id_token_hint`, or as the `sub` in `claims`. */
export function namesSubject(params: Parameters, subject: string): boolean {
  return (
    params.textIfAny('login_hint') === subject ||
    hintedSubject(params) === subject ||
    claimedSubjects(params).includes(subject)
  );
}

/** The ways of naming someone in which their name is not written out: a hint's JWT, a parameter in a URL, nested JSON. */
const INDIRECTLY = String.raw`id_token_hint|[?&](login_hint|claims|request)=|"sub\\?"|\\\\u`;

/**
 * A condition in SQL that every stored request for which `namesSubject` is true meets. It looks at the JSON as text,
 * because Postgres's operators fail on JSON that holds a NUL.
 */
export const mayNameSubject = (subject: string): FindOperator<never> =>
  Raw((json) => `(strpos(CAST(${json} AS text), :written) > 0 OR CAST(${json} AS text) ~ :indirectly)`, {
    written: JSON.stringify(subject),
    indirectly: INDIRECTLY,
  }) as FindOperator<never>;

/** The hint was verified when the request arrived. */
function hintedSubject(params: Parameters): Json | undefined {
  const hint = params.textIfAny('id_token_hint');
  try {
    return hint && decodeJwt(hint).sub;
  } catch {
    return undefined;
  }
}

function claimedSubjects(params: Parameters): string[] {
  try {
    return Object.values(readClaimsParameter(params)).flatMap(({ sub }) => valuesAsked(sub));
  } catch {
    return [];
  }
}
