import { createPrivateKey } from 'node:crypto';
import { ISSUER } from '../../support/clients.js';
import { startPing } from '../../support/ping.js';

/** A recorded private JWK, in the form that the helpers sign and decrypt with. */
export const keyOf = (jwk) => ({ kid: jwk.kid, privateKey: createPrivateKey({ key: jwk, format: 'jwk' }) });

/** The stand-in for Ping with a fixed issuer and given keys, so that it is the same server before and after. */
export async function standInWith({ signing, encryption }) {
  const ping = await startPing();
  ping.signing.RSA = keyOf(signing);
  ping.encryption.unshift(keyOf(encryption));
  const identity = { iss: ISSUER, consentApprovalRedirectUri: `${ISSUER}/authorizeWithConsent?state=1234zy` };
  return {
    ...ping,
    claims: (overrides = {}) => ping.claims({ ...identity, ...overrides }),
    read: (response, jwks) => ping.read(response, jwks, { audience: ISSUER }),
  };
}
