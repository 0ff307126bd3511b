import { answering } from './rule.js';

const PING = 'Ping, "Scopes"';

const invalidScope = (description: string) => answering('invalid_scope', description);
const unmet = answering('unmet_authentication_requirements', 'The essential acr cannot be met');

export const POLICY_RULES = {
  'scope.unknown': invalidScope('Unknown/invalid scope(s)')(
    'RFC 6749 §3.3',
    "Add the scope to the client's `scopes`. Separate scopes with spaces; letter case matters.",
  ),
  'scope.none': invalidScope('No scope requested')(
    'RFC 6749 §3.3',
    'Send `scope`, or set `default_scopes` on the client or the realm.',
  ),
  'scope.limit': invalidScope('More than 500 scopes are requested')(
    'Consentry',
    'Request at most 500 scopes, each of at most 1,024 bytes.',
  ),
  'scope.reserved': invalidScope('A scope is reserved')(
    PING,
    'Have an administrator give the introspection scopes; a client cannot register them.',
  ),
  'scope.not_registrable': invalidScope('Unknown/invalid scope(s)')(
    'RFC 7591 §2',
    "Add the scope to the realm's `supported_scopes`.",
  ),
  'scope.introspection': answering('insufficient_scope', 'The client may not introspect this token')(
    'RFC 7662 §4',
    'Give a confidential client `am-introspect-all-tokens` for its realm, or `am-introspect-all-tokens-any-realm` for those below it too.',
  ),
  'acr.unmapped': unmet(
    'OpenID Connect Core §5.5.1.1',
    "Map one of the values in the realm's `acr_journeys`.",
  ),
  'acr.unmet': unmet(
    'OpenID Connect Core §5.5.1.1',
    "Run the journey that was asked for, and report it last in the session's `journeys`.",
  ),
  'acr.login_required': answering('login_required', 'The person must sign in')(
    'OpenID Connect Core §3.1.2.6',
    'Ask again without `prompt=none`, or sign in as the subject that the request names.',
  ),
};
