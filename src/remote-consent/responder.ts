import { Injectable } from '@nestjs/common';
import { encrypt, type Recipient, recipientOf } from '../keys/jose/encrypt.js';
import { refusing } from '../keys/jose/jose-fault.js';
import { sign } from '../keys/jose/sign.js';
import { PeerKeyProvider } from '../keys/peer/peer-key.provider.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import type { Realm } from '../realms/realm.js';
import { askerOf } from './askers.js';
import type { Outcome } from './choice.js';
import { ApprovalParameters } from './request/approval-uri.js';
import type { ConsentRequest } from './request/consent-request.js';

export const RESPONSE_LIFE_SECONDS = 180;

/** Makes consent responses: signed, then encrypted. */
@Injectable()
export class Responder {
  constructor(
    private readonly peerKeys: PeerKeyProvider,
    private readonly clock: Clock,
  ) {}

  async respond(realm: Realm, request: ConsentRequest, outcome: Outcome): Promise<string> {
    const recipient = await this.recipient(realm, request);
    const signer = askerOf(request).signer(realm);
    const signed = await sign(claimsOf(realm, request, outcome, epochSeconds(this.clock.now())), signer);
    return recipient
      ? refusing(
          () => 'consent_response.encryption_key',
          () => encrypt(signed, recipient),
        )
      : signed;
  }

  /** Whom the response is encrypted to, if anyone. Where it should be and cannot be, there is no response. */
  async recipient(realm: Realm, request: ConsentRequest): Promise<Recipient | undefined> {
    if (!askerOf(request).wantsEncryption(realm, request)) return undefined;
    const { encryption_alg, encryption_enc } = realm.consent.response;
    return refusing(
      () => 'consent_response.encryption_key',
      () => recipientOf(this.peerKeys.keysOf(realm.serverKeys), encryption_alg, encryption_enc),
    );
  }
}

function claimsOf(realm: Realm, request: ConsentRequest, outcome: Outcome, now: number): object {
  const { invalid_details: invalid, approval_uri } = request;
  return {
    iss: realm.consent.name,
    aud: realm.issuer,
    iat: now,
    exp: now + RESPONSE_LIFE_SECONDS,
    clientId: request.client_id,
    client_name: request.client_name,
    client_description: request.client_description,
    consentApprovalRedirectUri: approval_uri,
    csrf: request.csrf,
    username: request.subject,
    decision: outcome.granted !== undefined,
    scopes: outcome.granted ?? [],
    ...askerOf(request).responseClaims(realm, request, outcome),
    ...(invalid && {
      error: invalid.error,
      error_description: invalid.error_description,
      error_uri: invalid.error_uri,
      state: new ApprovalParameters(approval_uri).state,
    }),
  };
}
