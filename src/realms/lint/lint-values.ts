import { isPadded } from '../../keys/webhook-signature.js';
import { parseDisplayEntry } from '../../oauth/display-entry.js';
import { DisplayList, type ListedEntry } from '../../oauth/display-list.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { isObject, type Json } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import { formatPath, type Path } from '../../platform/validation/fault.js';
import { extractSecrets } from '../documents/secrets.js';
import { type Diagnostic, error } from './diagnostic.js';

// Rules for single values that a release has let through. So they cannot be decorators, which would stop a file that
// used to start.

const NAME_CHARACTERS = 256;
const TEXT_CHARACTERS = 4096;

const NAME = /^(?:client_name|consent\.theme\.name)$/;
const LISTED_ENTRY = /^(?:(?:supported_|default_)?scopes|(?:supported_)?claims)\[\d+]$/;
/** Keys, certificates and schemas are on no page, and a logo has a limit of its own. */
const MAY_BE_LONG = ['jwks', 'public_key', 'trusted_cas', 'schema', 'logo'];

const BAD_PADDING = "has wrong base64 padding, which a receiver's library may refuse: check the = at its end";

/** For the document of a realm or of a client. */
export function* lintValues(document: { default_scopes: ListedEntry[] }): Generator<Diagnostic> {
  const { visible, fields } = extractSecrets(document);
  for (const [key, value] of Object.entries(visible)) yield* lintLengths(value, [key]);
  const { names } = DisplayList.of(document.default_scopes);
  if (names.length > OAUTH_LIMITS.scopes)
    yield error(
      'default_scopes',
      `has more than the limit of ${OAUTH_LIMITS.scopes} scopes`,
      names.join(' '),
    );
  for (const { base64, owner, property, path } of fields.values()) {
    const secret = owner[property];
    if (base64 && typeof secret === 'string' && !isPadded(secret)) yield error(path, BAD_PADDING, secret);
  }
}

function* lintLengths(value: Json, path: Path): Generator<Diagnostic> {
  if (MAY_BE_LONG.includes(String(path.at(-1)))) return;
  if (typeof value === 'string') {
    const most = NAME.test(formatPath(path)) ? NAME_CHARACTERS : TEXT_CHARACTERS;
    const name = LISTED_ENTRY.test(formatPath(path)) ? parseDisplayEntry(value)?.name : undefined;
    if (value.length > most) yield error(path, `is over the limit of ${most} characters`, value);
    else if (name && name.length > LIMITS.identifierBytes)
      yield error(path, `has a name over the limit of ${LIMITS.identifierBytes} bytes`, value);
  } else if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield* lintLengths(item, [...path, index]);
  } else if (isObject(value)) {
    for (const [key, item] of Object.entries(value)) yield* lintLengths(item, [...path, key]);
  }
}
