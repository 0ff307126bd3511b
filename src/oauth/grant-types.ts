export const DEVICE_CODE = 'urn:ietf:params:oauth:grant-type:device_code';
/** The device grant's name in an early draft, which Ping still takes. */
export const DRAFT_DEVICE_CODE = 'http://oauth.net/grant_type/device/1.0';
export const SAML2_BEARER = 'urn:ietf:params:oauth:grant-type:saml2-bearer';
export const JWT_BEARER = 'urn:ietf:params:oauth:grant-type:jwt-bearer';
export const TOKEN_EXCHANGE = 'urn:ietf:params:oauth:grant-type:token-exchange';
export const CIBA = 'urn:openid:params:grant-type:ciba';

export const TOKEN_GRANT_TYPES = [
  'authorization_code',
  'client_credentials',
  'password',
  'refresh_token',
  DEVICE_CODE,
  DRAFT_DEVICE_CODE,
  SAML2_BEARER,
  JWT_BEARER,
  TOKEN_EXCHANGE,
  CIBA,
] as const;

export type GrantType = (typeof TOKEN_GRANT_TYPES)[number];

export const CONFIDENTIAL_GRANT_TYPES: readonly string[] = ['client_credentials', CIBA];

/** These redeem an earlier authorization, which has set their scopes. */
export const REDEEMING_GRANT_TYPES: readonly string[] = [
  'authorization_code',
  'refresh_token',
  DEVICE_CODE,
  DRAFT_DEVICE_CODE,
  CIBA,
];
