import { quote } from '../../platform/quote.js';
import type { Header } from './compact.js';
import { JoseFault } from './jose-fault.js';

/** What a JWT is being read as, with the values of `typ` that say so. */
const OWN_TYPES = {
  'client assertion': ['client-authentication+jwt'],
  // The second is from the drafts of RFC 9101.
  'request object': ['oauth-authz-req+jwt', 'oauth.authz.req+jwt'],
  'ID token': ['id_token+jwt'],
  'consent request': [],
  'consent response': [],
} satisfies Record<string, string[]>;

export type Purpose = keyof typeof OWN_TYPES;

/** These name the format, and no purpose. */
const GENERIC_TYPES = ['', 'jwt', 'jose', 'jws', 'jwe'];

/** RFC 8725 §3.11: a JWT that declares itself to be of another kind, such as an access token, never passes for this one. */
export function checkPurpose({ typ = '' }: Header, purpose: Purpose): void {
  // RFC 7515 §4.1.9: it is a media type, so letter case and the prefix mean nothing.
  const type = typ.toLowerCase().replace(/^application\//, '');
  if (![...GENERIC_TYPES, ...OWN_TYPES[purpose]].includes(type))
    throw new JoseFault('purpose', `typ is ${quote(typ)}, which no ${purpose} has`);
}
