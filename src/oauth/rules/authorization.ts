import { answering, invalidRequest } from './rule.js';

const PING = 'Ping, "OAuth 2.0 endpoint parameters"';
const RCS = 'Ping, "Remote consent service"';
const OURS = 'Consentry';

const unavailable = answering('temporarily_unavailable', 'The request cannot be handled at the moment');
const cannotContinue = invalidRequest('The authorization cannot be continued', { retryable: true });
const badResponse = invalidRequest('The consent response is not valid', { retryable: true });

export const AUTHORIZATION_RULES = {
  'redirect_uri.missing': invalidRequest('Missing parameter: redirect_uri')(
    'RFC 6749 §3.1.2.3',
    'Send it. There is a default only for a client with just one, and never in a FAPI realm.',
  ),
  'redirect_uri.unregistered': invalidRequest('The redirect_uri is not registered')(
    'RFC 9700 §4.1.3',
    "Add it to the client's `redirect_uris`, character for character.",
  ),
  'redirect_uri.insecure': invalidRequest('The redirect_uri must use https')(
    'FAPI 1.0 Baseline §5.2.2; FAPI 2.0 §5.3.2.2',
    "Use https. FAPI 2.0 also takes a native app's own scheme, and http to `127.0.0.1` or `[::1]`.",
  ),
  'response_type.unsupported': answering('unsupported_response_type', 'The response_type is not supported')(
    'RFC 6749 §3.1.1',
    'Send `none`, or any of `code`, `token` and `id_token`. FAPI realms take fewer; see their metadata.',
  ),
  'response_type.not_allowed': answering('unauthorized_client', 'The client may not use this response_type')(
    'RFC 6749 §4.1.2.1',
    "Add it to the client's `response_types`. One with `code` also needs the grant type `authorization_code`; one with `token`, or without `code`, needs `implicit`. A client whose tokens must be bound cannot have `token`.",
  ),
  'response_type.openid': invalidRequest('An id_token needs the openid scope')(
    'OpenID Connect Core §3.1.2.1',
    'Request `openid`.',
  ),
  'response_mode.unsupported': invalidRequest('The response_mode is not supported')(
    PING,
    "Send one from the realm's metadata.",
  ),
  'response_mode.insecure': invalidRequest('Tokens cannot be returned in the query')(
    'JARM §2.3.1',
    'Use a fragment or `form_post`, or an encrypted `query.jwt`.',
  ),
  'response_mode.jarm_required': invalidRequest('The response_mode must be jwt')(
    'FAPI 1.0 Advanced §5.2.2; FAPI 2.0 Message Signing',
    'Send `response_mode=jwt`. Under `fapi1-advanced`, `response_type=code id_token` will do too.',
  ),
  'response_mode.encryption_key': unavailable(
    'JARM §2.2',
    'Have the client publish a key for its `authorization_encrypted_response_alg`.',
  ),
  'pkce.required': invalidRequest('Missing parameter: code_challenge')(
    'RFC 9700 §2.1.1',
    'Use PKCE. It is required of public clients, by `require_pkce`, under `fapi2`, and with PAR under `fapi1-advanced`.',
  ),
  'pkce.method': invalidRequest('The code_challenge_method is not supported')(
    'RFC 7636 §4.3',
    'Use `S256`. FAPI realms and `require_pkce: S256` do not take `plain`.',
  ),
  'pkce.challenge': invalidRequest('Invalid parameter: code_challenge')(
    'RFC 7636 §4.2',
    'Send 43 to 128 unreserved characters; for `S256`, base64url without padding.',
  ),
  'pkce.verifier': answering('invalid_grant', 'The code_verifier is not valid')(
    'RFC 7636 §4.6',
    'Send the verifier of the challenge, and none if there was no challenge.',
  ),
  'id_token_hint.invalid': invalidRequest('The id_token_hint is not valid')(
    'OpenID Connect Core §3.1.2.1',
    "Send an ID token issued to this client, and set the realm's `jwks_uri` to the keys that sign them.",
  ),
  'id_token_hint.keys_unavailable': unavailable(OURS, "Make the realm's `jwks_uri` reachable."),
  'resource.invalid': answering('invalid_target', 'Invalid parameter: resource')(
    'RFC 8707 §2',
    'Send absolute URIs without fragments; with a grant, only those that it has.',
  ),
  'authorization.unknown': cannotContinue(
    OURS,
    'Start again: it has ended, or is older than `authorization_lifetime_seconds`.',
  ),
  'authorization.step': cannotContinue(OURS, 'Make the call that the last action asked for, once.'),
  'authorization.session': cannotContinue(
    'RFC 6749 §10.12',
    'Continue with the subject and the session that it began with.',
  ),
  'authorization.stale_login': cannotContinue(
    'OpenID Connect Core §3.1.2.3',
    'Run the journey, and send the new session with its `auth_time`.',
  ),
  'consent.required': answering('consent_required', 'The person must consent')(
    'OpenID Connect Core §3.1.2.6',
    'Ask again without `prompt=none`.',
  ),
  'consent.denied': answering('access_denied', 'The person did not allow the request')(
    'RFC 6749 §4.1.2.1',
    'Nothing: it was their choice.',
  ),
  'consent.withdrawn': answering('access_denied', 'The person did not allow the request')(
    OURS,
    'Start again: the person allowed it, but the connection was withdrawn before the response was relayed.',
  ),
  'consent.invalid_details': answering(
    'invalid_authorization_details',
    'The authorization details are invalid',
  )(RCS, 'Send details that the consent service accepts.'),
  'consent.too_large': invalidRequest('The request is too large')(
    OURS,
    "Send less, or set the agent's `push_url`.",
  ),
  'consent.agent_unavailable': unavailable(
    RCS,
    "Check the agent's `push_url`, its credentials, and that it publishes an encryption key.",
  ),
  'consent_response.malformed': badResponse(
    'RFC 7519 §7.2',
    'Relay the `consent_response` form field unchanged.',
  ),
  'consent_response.too_large': badResponse(
    RCS,
    'Keep a compressed response within 32,768 bytes when expanded.',
  ),
  'consent_response.algorithm': badResponse(
    'RFC 8725 §3.1',
    "Have the consent service use a supported algorithm, and the agent's `response.signing_alg` if it has one.",
  ),
  'consent_response.encryption_required': badResponse(
    RCS,
    "Have the consent service encrypt its responses, or unset the agent's `response.require_encrypted`.",
  ),
  'consent_response.decryption': badResponse(
    'RFC 7516 §5.2',
    "Have the consent service encrypt to this realm's `/jwks`.",
  ),
  'consent_response.key': badResponse(
    'RFC 7515 §6',
    "Set the agent's `jwks_uri`, or `shared_secret` for HMAC.",
  ),
  'consent_response.keys_unavailable': unavailable(OURS, "Make the agent's `jwks_uri` reachable."),
  'consent_response.signature': badResponse(
    'RFC 7515 §5.2',
    'Check that the keys are those of the consent service.',
  ),
  'consent_response.purpose': badResponse(
    'RFC 8725 §3.11',
    'Send a consent response, whose `typ` is `JWT` or absent.',
  ),
  'consent_response.issuer': badResponse(RCS, "Have the consent service use the agent's `name` as `iss`."),
  'consent_response.audience': badResponse(RCS, "Have the consent service use the request's `iss` as `aud`."),
  'consent_response.expired': badResponse(RCS, 'Start again, and check the clocks.'),
  'consent_response.claims': badResponse(
    RCS,
    'Send the claim that `detail` names, with the type that it names.',
  ),
  'consent_response.mismatch': badResponse(
    RCS,
    "Return the request's `clientId`, `username` and approval URI unchanged.",
  ),
  'consent_response.csrf': badResponse(
    RCS,
    "Return the `csrf` of this authorization. Beside a `decision` in the request itself, send the session's id.",
  ),
  'consent_response.scope': badResponse(RCS, 'Return only scopes that were requested.'),
  'consent_response.authorization_details': badResponse(
    'RFC 9396 §7.1',
    'Return only details of the types that were requested, each valid by its schema.',
  ),
  'consent_response.save_consent': badResponse(
    RCS,
    'Return `save_consent: false` when `save_consent_enabled` was false.',
  ),
  'consent_response.required': badResponse(
    PING,
    'Send `consent_response`: with a `remote_consent_agent`, or once the consent page has been answered, a bare `decision` would bypass that.',
  ),
  'grant_type.unsupported': answering('unsupported_grant_type', 'The grant_type is not supported')(
    'RFC 6749 §5.2',
    "Send one from the realm's metadata.",
  ),
  'grant_type.not_allowed': answering('unauthorized_client', 'The client may not use this grant_type')(
    'RFC 6749 §5.2',
    "Add it to the client's `grant_types`. A public client cannot use `client_credentials` or CIBA.",
  ),
  'grant.unknown': answering('invalid_grant', 'The grant is not valid')(
    'RFC 6749 §5.2',
    'Send the `grant` that you stored with the code or the refresh token.',
  ),
  'grant.client': answering('invalid_grant', 'The grant is not valid')(
    'RFC 6749 §4.1.3',
    'Redeem it as the client that it was issued to.',
  ),
  'grant.withdrawn': answering('invalid_grant', 'The grant is not valid')(
    'RFC 6749 §5.2',
    'Have the client ask the person again. Drop the code or the refresh token: it stays refused.',
  ),
  'grant.redirect_uri': answering('invalid_grant', 'The redirect_uri does not match')(
    'RFC 6749 §4.1.3',
    'Send the `redirect_uri` of the authorization request.',
  ),
  'grant.scope': answering('invalid_scope', 'Unknown/invalid scope(s)')(
    'RFC 6749 §6',
    'Ask for no more than was granted.',
  ),
  'grant.authorization_details': answering(
    'invalid_authorization_details',
    'The authorization details were not granted',
  )('RFC 9396 §6', 'Send only details of the grant, unchanged.'),
  'token_exchange.token_type': invalidRequest('The token type is not supported')(
    'RFC 8693 §2.1',
    'Use the URN of `access_token` or `id_token`.',
  ),
  'cnf_key.with_secret': invalidRequest('cnf_key cannot be used with client_secret')(
    PING,
    'Authenticate in another way, such as a Basic header.',
  ),
  'cnf_key.invalid': invalidRequest('Invalid parameter: cnf_key')(
    'RFC 7800 §3.2',
    'Send the base64 of a public JWK, bare or as `{"jwk": ...}`. A code is redeemed with the key that it was requested with.',
  ),
};
