import { answering, invalidRequest } from './rule.js';

const PING = 'Ping, "Remote consent service"';
const OURS = 'Consentry';

const invalid = invalidRequest('The consent request is not valid');
const expired = invalidRequest('The consent request has expired', { page: 'expired' });
const used = invalidRequest('The consent request has already been used', { page: 'used' });
const badDecision = invalidRequest('The consent decision is not valid', { retryable: true });
const foreign = answering('access_denied', 'The consent decision did not come from the consent page', {
  status: 403,
  page: 'browser',
  retryable: true,
});
const unavailable = answering('temporarily_unavailable', 'Consent cannot be handled at the moment');

export const CONSENT_RULES = {
  'consent_request.parameter': invalid(PING, 'Send `consent_request` or `consent_request_uri`, once.'),
  'consent_request.prefetch': answering('access_denied', 'A consent request cannot be prefetched', {
    status: 403,
    page: 'unavailable',
  })('Fetch, "Sec-Purpose"', 'Nothing: the request has not been opened, and the person still can.'),
  'consent_request.malformed': invalid(
    'RFC 7519 §7.2',
    'Send a signed JWT in compact form, encrypted or not. Check that no gateway cuts the URL short.',
  ),
  'consent_request.too_large': invalid(PING, 'Keep a compressed request within 32,768 bytes when expanded.'),
  'consent_request.algorithm': invalid(
    'RFC 8725 §3.1',
    'Choose a supported algorithm in the agent profile. `none` and `RSA1_5` are never accepted.',
  ),
  'consent_request.encryption_required': invalid(
    OURS,
    'Turn on request encryption in the agent profile, or turn off `consent.require_encrypted_request`.',
  ),
  'consent_request.decryption': invalid(
    'RFC 7516 §5.2',
    "Point the agent profile at this realm's `/jwks`, and match `consent.request_encryption_alg` or `consent.shared_secret`.",
  ),
  'consent_request.key': invalid(
    'RFC 7515 §6',
    "Set `consent.jwks_uri` to the server's consent keys, or `consent.shared_secret` for HMAC.",
  ),
  'consent_request.keys_unavailable': unavailable(
    OURS,
    'Make `consent.jwks_uri` reachable from the service.',
  ),
  'consent_request.signature': invalid(
    'RFC 7515 §5.2',
    'Check that the keys are those of the server that signs.',
  ),
  'consent_request.purpose': invalid(
    'RFC 8725 §3.11',
    'Send a consent request, whose `typ` is `JWT` or absent.',
  ),
  'consent_request.issuer': invalid(
    PING,
    "Set the realm's `issuer` to the request's `iss` exactly, port included.",
  ),
  'consent_request.audience': invalid(PING, 'Set `consent.name` (or `AS_AGENT_ID`) to the Agent ID in Ping.'),
  'consent_request.expired': expired(
    'RFC 7519 §4.1.4',
    'Start again. If it keeps happening, check both clocks.',
  ),
  'consent_request.not_yet_valid': invalid(
    'RFC 7519 §4.1.5',
    'Check both clocks, or raise `clock_skew_seconds`.',
  ),
  'consent_request.lifetime': invalid(OURS, "Lower the agent profile's request time limit to a day or less."),
  'consent_request.claims': invalid(PING, 'Send the claim that `detail` names, with the type that it names.'),
  'consent_request.limit': invalid(OURS, 'Request fewer scopes or claims; `detail` names the limit.'),
  'consent_request.approval_origin': invalid(
    OURS,
    'If the server is also reached at that origin, add it to `consent.approval_origins`.',
  ),
  'consent_request.unknown_uri': expired(
    PING,
    'Use the token from the push, in the same realm, before `exp`.',
  ),
  'consent_request.replayed': used(
    OURS,
    'Start again. A request belongs to the first browser that opens it.',
  ),
  'consent_request.page_expired': expired(OURS, 'Start again, or raise `consent.page_lifetime_seconds`.'),
  'consent_push.authentication': answering('invalid_client', 'Authentication failed')(
    'RFC 7617 §2',
    'Send `consent.name` and `consent.shared_secret` as Basic credentials.',
  ),
  'consent_decision.malformed': badDecision(
    OURS,
    "Submit the page's own form, with `decision` `allow` or `deny`.",
  ),
  'consent_decision.cross_site': foreign(
    'RFC 6749 §10.12',
    'Submit from the page itself, served at `PUBLIC_URL`.',
  ),
  'consent_decision.browser': foreign(
    'RFC 6749 §10.12',
    'Decide in the browser that opened the page, with cookies allowed. Check the path and scheme of `PUBLIC_URL`.',
  ),
  'consent_decision.unknown_request': expired(
    OURS,
    'Decide a request that was opened in this realm, in time.',
    { retryable: true },
  ),
  'consent_decision.scope': answering('invalid_scope', 'A scope was not requested', { retryable: true })(
    PING,
    'Grant only scopes that the request asks for.',
  ),
  'consent_decision.choice': badDecision(OURS, 'Have the person make each choice. A denial needs none.'),
  'consent_decision.option': badDecision(
    OURS,
    'Send only the ids of available options of offered choices, and one where `select` is `one`.',
  ),
  'consent_decision.detail': badDecision(OURS, 'Leave out only details whose type is `optional`.'),
  'consent_decision.schema': badDecision(
    'RFC 9396 §7.1',
    "Choose otherwise, or make the type's schema allow what the lookup's options write into the detail.",
  ),
  'consent_decision.refused': badDecision(OURS, "Show the bank's `refusal`, and deny the request."),
  'consent_lookup.unavailable': unavailable(
    OURS,
    'Have `consent.lookup.url` answer 200, within 5 s and 256 KiB.',
  ),
  'consent_lookup.invalid': unavailable(OURS, "Mend the lookup's answer as `detail` says."),
  'consent_decision.already_made': used(
    OURS,
    'Start again: the response to the first decision has expired, or what it granted has been withdrawn.',
    { retryable: true },
  ),
  'consent_response.encryption_key': unavailable(
    PING,
    'Have the server publish a key for `consent.response.encryption_alg`, or change that setting.',
  ),
};
