import { formatPath } from '../../platform/validation/fault.js';
import { type Draft, rewrite } from '../draft.js';
import { hasVariable, replaceVariables, type Variable } from '../variables.js';

const STAND_INS = { secret: 'x'.repeat(64), flag: 'true', seconds: '60' };
const SOME_URL = 'https://example.com';

/** The document as it will be once its variables hold sound values, so that the text around them can be judged now. */
export function withStandIns(draft: Draft): Draft {
  // Nothing is known of a key that a variable will hold, and the validators know as little of one at a URL.
  const isKeyUnknown = typeof draft.public_key === 'string' && hasVariable(draft.public_key);
  return rewrite(
    isKeyUnknown ? { ...draft, public_key: undefined, jwks_uri: SOME_URL } : draft,
    (value, path) =>
      typeof value === 'string' && hasVariable(value)
        ? replaceVariables(value, (variable, before, after) =>
            standIn(variable, formatPath(path), before, after),
          )
        : value,
  );
}

function standIn({ kind }: Variable, path: string, before: string, after: string): string {
  if (kind !== 'text') return STAND_INS[kind];
  if (path.endsWith('_dn')) return /(?:^|,)\s*$/.test(before) ? 'CN=x' : 'x';
  if (!/_(?:uris?|url)(?:\[\d+])?$/.test(path)) return 'x';
  if (before === '') return after.startsWith(':/') ? 'https' : SOME_URL;
  if (before.endsWith(':')) return '443';
  // What follows a port is a path.
  return /:[^:/]+$/.test(before) ? '/x' : 'x';
}
