"""The authorization server's JOSE work, done by jwcrypto. Reads one JSON call and writes its result."""

import json
import sys

from jwcrypto import jwe, jwk, jws, jwt
from jwcrypto.common import base64url_encode
from cryptography.hazmat.primitives import hashes

KINDS = {
    "rsa": {"kty": "RSA", "size": 2048},
    "ES256": {"kty": "EC", "crv": "P-256"},
    "ES384": {"kty": "EC", "crv": "P-384"},
    "ES512": {"kty": "EC", "crv": "P-521"},
}


def generate():
    pairs = [("sig", kind) for kind in KINDS] + [("enc", "rsa"), ("enc", "ES256")]
    keys = [jwk.JWK.generate(use=use, kid=f"{use}/{kind}=", **KINDS[kind]) for use, kind in pairs]
    return {
        "private": {"keys": [key.export_private(as_dict=True) for key in keys]},
        "public": {"keys": [key.export_public(as_dict=True) for key in keys]},
    }


def find(key_set, **members):
    return next(jwk.JWK(**key) for key in key_set["keys"] if members.items() <= key.items())


def octets(value):
    return jwk.JWK(kty="oct", k=base64url_encode(value))


def derived(secret, alg, enc):
    """OpenID Connect Core 10.2, or None for an algorithm that uses a key pair."""
    if alg != "dir" and not alg.startswith("A"):
        return None
    size = int(alg[1:4] if alg != "dir" else enc[-3:] if "CBC" in enc else enc[1:4]) // 8
    digest = hashes.Hash({48: hashes.SHA384, 64: hashes.SHA512}.get(size, hashes.SHA256)())
    digest.update(secret.encode())
    return octets(digest.finalize()[:size])


def request(own, theirs, secret, claims, signing, alg, enc, compress):
    if signing.startswith("HS"):
        key, header = octets(secret), {}
    else:
        header = {"kid": f"sig/{signing if signing in KINDS else 'rsa'}="}
        key = find(own, **header)
    signed = jws.JWS(json.dumps(claims))
    signed.add_signature(key, protected={"alg": signing, **header})

    header = {"alg": alg, "enc": enc, "cty": "JWT", **({"zip": "DEF"} if compress else {})}
    encrypted = jwe.JWE(signed.serialize(compact=True), protected=header)
    encrypted.add_recipient(derived(secret, alg, enc) or find(theirs, use="enc"))
    return encrypted.serialize(compact=True)


def response(own, theirs, secret, token, issuer, signing, alg, enc):
    encrypted = jwe.JWE(algs=[alg, enc])
    encrypted.deserialize(token)
    encrypted.decrypt(derived(secret, alg, enc) or find(own, kid=encrypted.jose_header["kid"]))
    key = octets(secret) if signing.startswith("HS") else jwk.JWKSet.from_json(json.dumps(theirs))
    checks = {"iss": "rcs", "aud": issuer, "exp": None}
    return json.loads(jwt.JWT(jwt=encrypted.payload.decode(), key=key, algs=[signing], check_claims=checks).claims)


call = json.load(sys.stdin)
json.dump({"generate": generate, "request": request, "response": response}[call.pop("do")](**call), sys.stdout)
