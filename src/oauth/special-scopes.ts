// The scopes that change how a request is handled.

export const OPENID = 'openid';
export const OFFLINE_ACCESS = 'offline_access';

export const INTROSPECT_IN_OWN_REALM = 'am-introspect-all-tokens';
export const INTROSPECT_IN_REALMS_BELOW = 'am-introspect-all-tokens-any-realm';
export const RESERVED_SCOPES = [INTROSPECT_IN_OWN_REALM, INTROSPECT_IN_REALMS_BELOW];
