import { DisplayList } from '../oauth/display-list.js';
import { Refusal } from '../oauth/refusal.js';
import { RESERVED_SCOPES } from '../oauth/special-scopes.js';
import { isIdentifier } from '../platform/identifier.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';
import { unknownScopes } from './requested-scopes.js';

/** What a client may give itself by dynamic registration. The reserved scopes are barred even if listed. */
export function checkRegistration({ document }: Realm, scopes: string[]): void {
  const reserved = scopes.filter((scope) => RESERVED_SCOPES.includes(scope));
  if (reserved.length > 0)
    throw new Refusal('scope.reserved', `${quote(reserved)} cannot be registered`, unknownScopes(reserved));

  const allowlist = DisplayList.of(document.supported_scopes);
  const unlisted = scopes.filter((scope) => !allowlist.has(scope) || !isIdentifier(scope));
  if (unlisted.length > 0) {
    throw new Refusal(
      'scope.not_registrable',
      `${quote(unlisted)} not among the realm's supported_scopes`,
      unknownScopes(unlisted),
    );
  }
}
