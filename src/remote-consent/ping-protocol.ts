import { Injectable } from '@nestjs/common';
import type { Outcome } from '../consent-prompt/outcome.js';
import type { OpenedPrompt, Prompt } from '../consent-prompt/prompt.js';
import { type RemoteProtocol, RESPONSE_LIFE_SECONDS } from '../consent-prompt/remote-protocol.js';
import { encrypt, type Recipient, chooseRecipient } from '../keys/jose/encrypt.js';
import { refusing } from '../keys/jose/jose-fault.js';
import { sign } from '../keys/jose/sign.js';
import { PeerKeyProvider } from '../keys/peer/peer-key.provider.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import type { Realm } from '../realms/realm.js';
import { ApprovalParameters } from './request/approval-uri.js';
import type { ConsentRequest } from './request/consent-request.js';
import { RequestVerifier } from './request/request.verifier.js';

/** This protocol made the prompt, so its request is one of these. */
const requestOf = (prompt: Prompt) => prompt.request as ConsentRequest;

/** Ping's remote consent: a signed request comes in, and a response goes out, signed and then encrypted. */
@Injectable()
export class PingProtocol implements RemoteProtocol {
  constructor(
    private readonly verifier: RequestVerifier,
    private readonly peerKeys: PeerKeyProvider,
    private readonly clock: Clock,
  ) {}

  read(realm: Realm, jwt: string): Promise<Prompt> {
    return this.verifier.verify(realm, jwt);
  }

  /** Gives whom the response is encrypted to, if anyone. Where it should be and cannot be, there is no response. */
  async checkCanRespond(realm: Realm, prompt: Prompt): Promise<Recipient | undefined> {
    const { encrypt: when, encryption_alg, encryption_enc } = realm.consent.response;
    if (when !== 'always' && !(when === 'auto' && requestOf(prompt).encrypted)) return undefined;
    return refusing(
      () => 'consent_response.encryption_key',
      () => chooseRecipient(this.peerKeys.keysOf(realm.serverKeys), encryption_alg, encryption_enc),
    );
  }

  async respond(realm: Realm, prompt: OpenedPrompt, outcome: Outcome): Promise<string> {
    const recipient = await this.checkCanRespond(realm, prompt);
    const signer = realm.keys.signer(realm.consent.response.signing_alg, realm.consent.shared_secret);
    const signed = await sign(responseClaims(realm, prompt, outcome, epochSeconds(this.clock.now())), signer);
    return recipient
      ? refusing(
          () => 'consent_response.encryption_key',
          () => encrypt(signed, recipient),
        )
      : signed;
  }
}

function responseClaims(
  { consent, issuer }: Realm,
  prompt: OpenedPrompt,
  { granted, details, save }: Outcome,
  now: number,
): object {
  const request = requestOf(prompt);
  const { invalid_details: invalid, approval_uri } = request;
  return {
    iss: consent.name,
    aud: issuer,
    iat: now,
    exp: now + RESPONSE_LIFE_SECONDS,
    clientId: request.client_id,
    client_name: request.client_name,
    client_description: request.client_description,
    consentApprovalRedirectUri: approval_uri,
    csrf: request.csrf,
    username: request.subject,
    decision: granted !== undefined,
    scopes: granted ?? [],
    claims: request.claims,
    // Newer Ping releases put the details that are returned here in the token.
    authorization_details: granted && (details ?? request.authorization_details),
    // A server that saved it too would stop asking, and a revocation here would never take effect.
    save_consent: save && consent.saved_by === 'authorization_server' && prompt.page.saved_by !== 'service',
    ...(invalid && {
      error: invalid.error,
      error_description: invalid.error_description,
      error_uri: invalid.error_uri,
      state: new ApprovalParameters(approval_uri).state,
    }),
  };
}
