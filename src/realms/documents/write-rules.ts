import { isPadded } from '../../keys/webhook-signature.js';
import { parseDisplayEntry } from '../../oauth/display-entry.js';
import { DisplayList } from '../../oauth/display-list.js';
import { isObject, type Json } from '../../platform/json.js';
import { LIMITS } from '../../platform/limits.js';
import { step } from '../../platform/validation/complaints.js';
import type { ClientDocument } from './client.document.js';
import { RealmDocument } from './realm.document.js';
import { hideSecrets } from './secrets.js';

// Rules for single values that a release has let through. So they cannot be decorators, which would stop a file that
// used to start. A PUT is refused for a new value that breaks one; a file or a stored document is only warned about.

const NAME_CHARACTERS = 256;
const TEXT_CHARACTERS = 4096;

const NAME = /^(?:client_name|consent\.theme\.name)$/;
const LISTED_ENTRY = /^(?:(?:supported_|default_)?scopes|(?:supported_)?claims)\[\d+]$/;
/** Keys, certificates and schemas are on no page, and a logo has a limit of its own. */
const MAY_BE_LONG = ['jwks', 'public_key', 'trusted_cas', 'schema', 'logo'];

type Document = RealmDocument | ClientDocument;

interface Violation {
  path: string;
  complaint: string;
  value: string;
}

/** Each fault begins with its path. A value that `stored` has too is passed over, so what was read can be put back. */
export function findViolations(document: Document, stored?: Document): string[] {
  const identify = ({ complaint, value }: Violation) => `${complaint} ${value}`;
  const old = new Set(stored && [...check(stored)].map(identify));
  return [...check(document)]
    .filter((violation) => !old.has(identify(violation)))
    .map(({ path, complaint }) => `${path} ${complaint}`);
}

function* check(document: Document): Generator<Violation> {
  for (const [key, value] of Object.entries(hideSecrets(document))) yield* checkLengths(value, key);
  const { names } = DisplayList.of(document.default_scopes);
  if (names.length > LIMITS.scopes) {
    const complaint = `has more than the limit of ${LIMITS.scopes} scopes`;
    yield { path: 'default_scopes', complaint, value: names.join(' ') };
  }
  if (document instanceof RealmDocument) yield* checkPadding(document);
}

function* checkLengths(value: Json, path: string): Generator<Violation> {
  if (MAY_BE_LONG.includes(path.slice(path.lastIndexOf('.') + 1))) return;
  if (typeof value === 'string') {
    const most = NAME.test(path) ? NAME_CHARACTERS : TEXT_CHARACTERS;
    const name = LISTED_ENTRY.test(path) ? parseDisplayEntry(value)?.name : undefined;
    if (value.length > most) yield { path, complaint: `is over the limit of ${most} characters`, value };
    else if (name && name.length > LIMITS.identifierBytes)
      yield { path, complaint: `has a name over the limit of ${LIMITS.identifierBytes} bytes`, value };
  } else if (Array.isArray(value)) {
    for (const [index, item] of value.entries()) yield* checkLengths(item, `${path}[${index}]`);
  } else if (isObject(value)) {
    for (const [key, item] of Object.entries(value)) yield* checkLengths(item, path + step(key));
  }
}

function* checkPadding({ consent, webhooks }: RealmDocument): Generator<Violation> {
  const secrets = [
    { path: 'consent.lookup.secret', value: consent.lookup?.secret },
    ...webhooks.flatMap(({ secret, previous_secret }, index) => [
      { path: `webhooks[${index}].secret`, value: secret },
      { path: `webhooks[${index}].previous_secret`, value: previous_secret },
    ]),
  ];
  const complaint = "has wrong base64 padding, which a receiver's library may refuse: check the = at its end";
  for (const { path, value } of secrets) if (value && !isPadded(value)) yield { path, complaint, value };
}
