import { answering, invalidRequest } from './rule.js';

const proof = answering('invalid_dpop_proof', 'The DPoP proof is not valid');
const failed = answering('invalid_client', 'Client authentication failed');
const wrongKey = answering('invalid_grant', 'The grant is bound to another key');
const invalidToken = answering('invalid_token', 'The token is not bound to this sender');

export const SENDER_CONSTRAINT_RULES = {
  'client_certificate.missing': failed(
    'RFC 8705 §2',
    'Have the gateway ask for a certificate and pass it on: in `CLIENT_CERT_HEADER` at `/par`, and as `client_certificate` elsewhere.',
  ),
  'client_certificate.malformed': failed(
    'RFC 8705 §2',
    'Pass PEM or base64, leaf first, in one header and within the limits. For Envoy, set `CLIENT_CERT_FORMAT=xfcc`.',
  ),
  'client_certificate.untrusted': failed(
    'RFC 5280 §6',
    "Put its authority in the realm's `mtls.trusted_cas`, and the intermediate ones too if the gateway passes the leaf alone.",
  ),
  'client_certificate.expired': failed('RFC 5280 §6.1.3', 'Renew the certificate that `detail` names.'),
  'client_certificate.constraint': failed(
    'RFC 5280 §4.2',
    'Use a certificate that its authorities may issue for TLS clients. `detail` names what is wrong.',
  ),
  'client_certificate.name': failed(
    'RFC 8705 §2.1',
    'Register the name that `detail` gives, if it is the right client.',
  ),
  'client_certificate.unregistered': failed(
    'RFC 8705 §2.2',
    "Register or publish the certificate, as the first of a key's `x5c` or as `public_key`.",
  ),
  'client_certificate.keys_unavailable': answering(
    'temporarily_unavailable',
    "The client's keys cannot be fetched at the moment",
  )(
    'Consentry',
    "Make the client's `jwks_uri` reachable. A private host must be in `OUTBOUND_ALLOWED_HOSTS`.",
  ),

  'dpop.malformed': proof('RFC 9449 §4.3', 'Send one `DPoP` header, with one JWT of the `typ` `dpop+jwt`.'),
  'dpop.algorithm': proof('RFC 9449 §4.3', "Use an algorithm from the realm's metadata."),
  'dpop.key': proof('RFC 9449 §4.3', "Put the public key, and no more of it, in the header's `jwk`."),
  'dpop.signature': proof('RFC 9449 §4.3', 'Sign with the key in the header.'),
  'dpop.claims': proof('RFC 9449 §4.2', 'Send the claim that `detail` names, with the type that it names.'),
  'dpop.target': proof(
    'RFC 9449 §4.3',
    "Make `htm` and `htu` those of the request. Check `endpoint`, the realm's `token_endpoint`, or `PUBLIC_URL`.",
  ),
  'dpop.time': proof('RFC 9449 §11.1', 'Make a new proof for each request, and check the clocks.'),
  'dpop.access_token': proof('RFC 9449 §4.3', 'Put the hash of the access token in `ath`.'),
  'dpop.nonce': answering('use_dpop_nonce', 'A nonce is required in the DPoP proof')(
    'RFC 9449 §8',
    'Send `dpop_nonce` to the client as the header `DPoP-Nonce`. It then tries again.',
  ),
  'dpop.replayed': proof(
    'RFC 9449 §11.1',
    'Make a new proof, with a new `jti`, for each request and each retry.',
  ),
  'dpop.jkt': proof(
    'RFC 9449 §10.1',
    'Make `dpop_jkt` the thumbprint of the key of the proof, or leave it out.',
  ),
  'dpop.required': answering('invalid_dpop_proof', 'A DPoP proof is required')(
    'RFC 9449 §5.2',
    'Send a proof, which the server passes on as `dpop`: the client has `dpop_bound_access_tokens`.',
  ),
  'parameter.dpop_jkt': invalidRequest('Invalid parameter: dpop_jkt')(
    'RFC 9449 §10',
    'Send the SHA-256 thumbprint of a JWK in base64url, with a `response_type` that has `code`.',
  ),

  'sender_constraint.required': invalidRequest('A DPoP proof or a client certificate is required')(
    'FAPI 2.0 §5.3.2.1',
    'Send one, which the server passes on as `dpop` or `client_certificate`: the realm has `require_sender_constraint`.',
  ),
  'sender_constraint.certificate': invalidRequest('A client certificate is required')(
    'RFC 8705 §3',
    'Connect with a certificate, which the server passes on as `client_certificate`.',
  ),
  'sender_constraint.conflict': invalidRequest('A token can be bound to one key only')(
    'RFC 7800 §3.1',
    'Leave `cnf_key` out where the token is bound by DPoP or to a certificate.',
  ),
  'grant.dpop_key': wrongKey(
    'RFC 9449 §5 and §10',
    'Send a proof by the key that the code or the refresh token is bound to.',
  ),
  'grant.certificate': wrongKey(
    'RFC 8705 §4',
    'Connect with the certificate that the refresh token was issued to.',
  ),

  'token_binding.unbound': invalidToken(
    'RFC 7800 §3.1',
    "Send the token's `cnf`. It must have `jkt` or `x5t#S256`.",
  ),
  'token_binding.key': invalidToken('RFC 9449 §7.1', 'Send a proof by the key that the token is bound to.'),
  'token_binding.certificate': invalidToken(
    'RFC 8705 §3',
    'Connect with the certificate that the token is bound to.',
  ),
};
