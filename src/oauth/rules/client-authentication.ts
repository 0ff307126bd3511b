import { answering, invalidRequest } from './rule.js';

const PING = 'Ping, "JWT profile"';

/** Until a credential has been verified, every refusal looks the same, so that none shows which clients exist. */
const failed = answering('invalid_client', 'Client authentication failed');
const invalid = (description: string) => answering('invalid_client', description);

export const CLIENT_AUTHENTICATION_RULES = {
  'client.unknown': answering('invalid_client', 'The client is not known', { status: 400 })(
    'RFC 6749 §4.1.2.1',
    'Register the client in this realm.',
  ),
  'client.profile': answering('unauthorized_client', 'The client may not use this server')(
    'FAPI 1.0 Advanced §5.2.2; FAPI 2.0 §5.3.2.1',
    'Make it a confidential client: a FAPI realm has no public ones.',
  ),
  'client_authentication.missing': failed(
    'RFC 6749 §2.3',
    'Send credentials, or `client_id` for a public client.',
  ),
  'client_authentication.multiple': invalidRequest('More than one client authentication method was used')(
    'RFC 6749 §2.3',
    'Send one of a Basic header, `client_secret` and `client_assertion`.',
  ),
  'client_authentication.malformed': failed(
    'RFC 6749 §2.3.1',
    'Send `Basic` and the base64 of the client id, a colon and the secret.',
  ),
  'client_authentication.client_id': failed(
    'RFC 7521 §4.2',
    'Make `client_id` the client that the credential names, or leave it out.',
  ),
  'client_authentication.unknown_client': failed(
    'RFC 6749 §5.2',
    'Register the client in this realm. Letter case matters.',
  ),
  'client_authentication.method': failed(
    'RFC 7591 §2',
    "Use the client's `token_endpoint_auth_method`, or change it.",
  ),
  'client_authentication.profile': failed(
    'FAPI 1.0 Advanced §5.2.2; FAPI 2.0 §5.3.2.1',
    'Use `private_key_jwt` or mutual TLS in a FAPI realm.',
  ),
  'client_authentication.secret': failed('RFC 6749 §2.3.1', "Send the client's current secret."),
  'client_assertion.type': failed(
    'RFC 7523 §2.2',
    'Send `client_assertion` with the `client_assertion_type` `urn:ietf:params:oauth:client-assertion-type:jwt-bearer`.',
  ),
  'client_assertion.malformed': failed(
    'RFC 7523 §3',
    'Send one signed JWT in compact form, not encrypted, with the client id as `sub`.',
  ),
  'client_assertion.algorithm': failed(
    'RFC 8725 §3.1',
    'Sign with one of the algorithms that `detail` lists.',
  ),
  'client_assertion.key': failed(
    'RFC 7515 §6',
    "Register or publish the signing key, under the header's `kid`. HMAC needs a secret of 32 octets.",
  ),
  'client_assertion.keys_unavailable': answering(
    'temporarily_unavailable',
    "The client's keys cannot be fetched at the moment",
  )(
    'Consentry',
    "Make the client's `jwks_uri` reachable. A private host must be in `OUTBOUND_ALLOWED_HOSTS`.",
  ),
  'client_assertion.signature': failed('RFC 7523 §3', 'Sign with a key of the client that `sub` names.'),
  'client_assertion.purpose': invalid('The JWT is not a client assertion')(
    'RFC 8725 §3.12',
    'Make a JWT for this purpose alone, whose `typ` is `client-authentication+jwt`, `JWT` or absent.',
  ),
  'client_assertion.claims': invalid('A claim of the JWT is missing or has the wrong type')(
    'RFC 7523 §3',
    'Send the claim as `detail` says.',
  ),
  'client_assertion.issuer': invalid('JWT issuer is not accepted')(
    'RFC 7523 §3',
    "Use the client id as `iss`, or list the issuer in the client's `assertion_issuers`.",
  ),
  'client_assertion.audience': invalid('JWT audience is not accepted')(
    'RFC 7523 §3',
    "Use the issuer as `aud`, or add the value to the realm's `additional_audiences`. `fapi2` takes only the issuer, as a string.",
  ),
  'client_assertion.expired': invalid('JWT has expired')(
    'RFC 7523 §3',
    'Make a new assertion for each request, and check the clocks.',
  ),
  'client_assertion.lifetime': invalid('JWT expiration time is unreasonable')(
    PING,
    'Set `exp` at most 30 minutes ahead, in seconds.',
  ),
  'client_assertion.not_yet_valid': invalid('JWT is not yet valid')(
    'RFC 7523 §3',
    'Check the clocks, or raise `clock_skew_seconds`.',
  ),
  'client_assertion.jti': invalid('JWT ID is required')(
    'OpenID Connect Core §9',
    'Add a unique `jti`. It is required with `openid`, and in FAPI realms.',
  ),
  'client_assertion.replayed': invalid('JWT has already been used')(
    'RFC 7523 §3',
    'Make a new assertion, with a new `jti`, for each request and each retry.',
  ),
};
