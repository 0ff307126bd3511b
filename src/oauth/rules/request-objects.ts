import { answering, invalidRequest } from './rule.js';

const PING = 'Ping, "OAuth 2.0 endpoint parameters"';

const object = (description: string) => answering('invalid_request_object', description);
const invalidObject = object('The request object is not valid');
const invalidUri = (description: string) => answering('invalid_request_uri', description);

export const REQUEST_OBJECT_RULES = {
  'request_object.required': invalidRequest('A signed request object is required')(
    'RFC 9101 §10.5',
    'Send `request` or `request_uri`: `fapi1-advanced`, `fapi2-message-signing` and `require_signed_request_object` demand it.',
  ),
  'request_object.ambiguous': invalidRequest('Send request or request_uri, not both')(
    'OpenID Connect Core §6',
    'Send one of them.',
  ),
  'request_object.malformed': invalidObject('RFC 9101 §4', 'Send a JWT in compact form.'),
  'request_object.too_large': object('The request object expands past 32768 bytes')(PING, 'Make it smaller.'),
  'request_object.algorithm': invalidObject(
    'RFC 9101 §6.2',
    "Use an algorithm from the realm's metadata, and the client's `request_object_signing_alg` if it has one.",
  ),
  'request_object.decryption': invalidObject(
    'RFC 9101 §6.1',
    "Encrypt to the encryption key in the realm's `/jwks`.",
  ),
  'request_object.key': invalidObject(
    'RFC 9101 §6.2',
    "Register or publish the signing key, under the header's `kid`.",
  ),
  'request_object.keys_unavailable': answering(
    'temporarily_unavailable',
    "The client's keys cannot be fetched at the moment",
  )(
    'Consentry',
    "Make the client's `jwks_uri` reachable. A private host must be in `OUTBOUND_ALLOWED_HOSTS`.",
  ),
  'request_object.signature': invalidObject(
    'RFC 9101 §6.2',
    'Sign with a key of the client that `client_id` names.',
  ),
  'request_object.unsigned': object('The request object must be signed')(
    'RFC 9101 §4',
    'Sign it. Only the OIDC rules take an unsigned one.',
  ),
  'request_object.purpose': object('The JWT is not a request object')(
    'RFC 9101 §10.8',
    'Use the `typ` `oauth-authz-req+jwt` or `JWT`, or none. Leave `sub` out: with the client id there, it is a client assertion.',
  ),
  'request_object.nested': object('A request object may not hold request or request_uri')(
    'RFC 9101 §4',
    'Leave them out.',
  ),
  'request_object.issuer': object('The request object has the wrong iss')(
    'RFC 9101 §4',
    'Set `iss` to the client id.',
  ),
  'request_object.audience': object('The request object has the wrong aud')(
    'RFC 9101 §4',
    'Put the issuer in `aud`.',
  ),
  'request_object.claims': object('A time claim of the request object is missing or not a number')(
    PING,
    'Send the claim that `detail` names, in seconds.',
  ),
  'request_object.expired': object('The request object has expired')(
    'RFC 7519 §4.1.4',
    'Make a new one. By `request_uri`, change the fragment too.',
  ),
  'request_object.not_yet_valid': object('The request object is not yet valid')(
    'RFC 7519 §4.1.5',
    'Check the clocks.',
  ),
  'request_object.lifetime': object('The request object is too old or lives too long')(
    'FAPI 1.0 Advanced §5.2.2',
    "Keep within the realm's `request_objects.max_lifetime_seconds` and `max_age_seconds`, or 60 minutes under `fapi1-advanced` and `fapi2-message-signing`.",
  ),
  'request_object.client_id': object('The client_id in the request object is missing or different')(
    'RFC 9101 §6.3',
    'Put the same `client_id` inside and outside.',
  ),
  'request_object.scope': object('The request object has no scope')(
    'FAPI 1.0 Advanced §5.2.3',
    'Put `scope` in the request object. Under `fapi1-advanced`, neither a parameter beside it nor a default counts.',
  ),
  'request_object.response_type': invalidRequest(
    'response_type must be sent outside the request object, and match it',
  )('OpenID Connect Core §6.1', 'Send it in the query too, or set `request_objects.processing: jar`.'),
  'request_object.openid': invalidRequest('The openid scope must be sent outside the request object')(
    'OpenID Connect Core §6.1',
    'Send `scope=openid` in the query too, or set `request_objects.processing: jar`.',
  ),
  'request_uri.unregistered': invalidUri('The request_uri is not registered')(
    'OpenID Connect Core §6.2',
    "Add it to the client's `request_uris`.",
  ),
  'request_uri.insecure': invalidUri('The request_uri must use https')(
    'RFC 9101 §5.2',
    'Serve it by https in a FAPI realm.',
  ),
  'request_uri.fetch': invalidUri('The request_uri could not be fetched')(
    'RFC 9101 §5.2.3',
    'Serve it with HTTP 200, within the limits that `detail` names.',
  ),
  'request_uri.unknown': invalidUri('The request_uri is not valid')(
    'RFC 9126 §2.2',
    'Use the `request_uri` that this client pushed to this realm.',
  ),
  'request_uri.expired': invalidUri('The request_uri has expired')(
    'RFC 9126 §4',
    'Send the browser at once, or raise `par.lifetime_seconds`.',
  ),
  'request_uri.used': invalidUri('The request_uri has been used')(
    'RFC 9126 §4',
    'Push a new request for each authorization.',
  ),
  'par.required': invalidRequest('A pushed authorization request is required')(
    'RFC 9126 §5',
    "Push the request to the realm's `/par` first.",
  ),
  'par.malformed': invalidRequest('The body must be application/x-www-form-urlencoded')(
    'RFC 9126 §2.1',
    'Post a form.',
  ),
  'par.request_uri': invalidRequest('A pushed request may not have a request_uri')(
    'RFC 9126 §2.1',
    'Send the parameters, or a request object by value.',
  ),
  'par.extra_parameter': invalidRequest('Invalid parameter')(
    'RFC 9126 §3',
    "Move it into the request object. Only the client's credentials go beside one.",
  ),
};
