export const CERTIFICATE_METHODS = ['tls_client_auth', 'self_signed_tls_client_auth'] as const;
export const KEY_PAIR_METHODS = ['private_key_jwt', ...CERTIFICATE_METHODS] as const;

export const AUTH_METHODS = [
  'client_secret_basic',
  'client_secret_post',
  'client_secret_jwt',
  ...KEY_PAIR_METHODS,
  'none',
] as const;

export type AuthMethod = (typeof AUTH_METHODS)[number];

export const usesCertificate = (method: AuthMethod): boolean =>
  CERTIFICATE_METHODS.some((each) => each === method);
