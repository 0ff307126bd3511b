import type { IncomingMessage } from 'node:http';
import { Injectable } from '@nestjs/common';
import { Client } from '../clients/client.js';
import { withoutEmptyMembers } from '../keys/key.js';
import { Refusal } from '../oauth/refusal.js';
import type { RuleId } from '../oauth/rules/catalogue.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import { OAuthSettings } from '../oauth/oauth-settings.js';
import type { JsonObject } from '../platform/json.js';
import { quote } from '../platform/quote.js';
import { Realm } from '../realms/realm.js';
import { Nonces } from './dpop/nonces.js';
import { type Proof, type ProofTarget, verifyProof } from './dpop/proof.js';
import { UsedProofStore } from './dpop/used-proof.store.js';
import { ClientCertificates } from './mtls/client-certificates.js';
import { type Forwarded, forwardedIn } from './mtls/forwarded-certificate.js';
import { checkHeld, type Confirmation, confirmationFor, type Held } from './token-binding.js';

/** What a client sent to show that it has a key. */
export interface Evidence {
  dpop?: string;
  certificate?: Forwarded;
}

/** How a new token is bound. The proof, if there is one, has yet to be spent. */
export interface Binding {
  cnf?: Confirmation;
  proof?: Proof;
}

/** Mutual TLS and DPoP. A proof is verified first and spent last, so that a refusal between the two uses nothing up. */
@Injectable()
export class SenderConstraints {
  constructor(
    private readonly certificates: ClientCertificates,
    private readonly nonces: Nonces,
    private readonly used: UsedProofStore,
    private readonly settings: OAuthSettings,
    private readonly clock: Clock,
  ) {}

  /** For a request that came straight from the client, through the gateway. */
  evidenceIn(request: IncomingMessage): Evidence {
    return { dpop: request.headers.dpop?.toString(), certificate: forwardedIn(request, this.settings) };
  }

  authenticate(realm: Realm, client: Client, certificate?: Forwarded): Promise<void> {
    return this.certificates.authenticate(realm, client, certificate);
  }

  async verifyProof(realm: Realm, dpop: string | undefined, target: ProofTarget): Promise<Proof | undefined> {
    if (dpop === undefined || dpop === '') return undefined;
    const proof = await verifyProof(realm, dpop, target, epochSeconds(this.clock.now()));
    if (!realm.document.dpop.require_nonce || this.nonces.isRecent(realm, proof.nonce)) return proof;
    const detail = `nonce is ${proof.nonce === undefined ? 'absent' : 'not a recent one of this realm'}`;
    throw new Refusal('dpop.nonce', detail, undefined, { dpop_nonce: this.nonces.current(realm) });
  }

  /** Returns the nonce for the client's next proof, if the realm has nonces. */
  async spend(realm: Realm, proof?: Proof): Promise<string | undefined> {
    if (!proof) return undefined;
    if (!(await this.used.use([realm.id, proof.jkt, proof.jti], proof.until)))
      throw new Refusal('dpop.replayed', `a proof by this key has had the jti ${quote(proof.jti)} before`);
    return realm.document.dpop.require_nonce ? this.nonces.current(realm) : undefined;
  }

  /** For a token request to `url`, which redeems something that is bound as `held` says. */
  async bind(
    realm: Realm,
    client: Client,
    { dpop, certificate }: Evidence,
    url: string,
    held: Held,
  ): Promise<Binding> {
    const proof = await this.verifyProof(realm, dpop, { method: 'POST', urls: [url] });
    const shown = {
      jkt: proof?.jkt,
      hasCertificate: certificate !== undefined,
      thumbprint: (rule: RuleId) => this.certificates.thumbprintOf(certificate, rule),
    };
    checkHeld(held, shown);
    return { cnf: confirmationFor(realm, client, held, shown), proof };
  }

  /** For a call to an API with a token that has this `cnf`. Returns what `spend` does. */
  async checkBinding(
    realm: Realm,
    cnf: JsonObject,
    { dpop, certificate }: Evidence,
    target: ProofTarget,
  ): Promise<string | undefined> {
    const { jkt, 'x5t#S256': thumbprint } = withoutEmptyMembers(cnf);
    if (jkt === undefined && thumbprint === undefined)
      throw new Refusal('token_binding.unbound', 'cnf has neither jkt nor x5t#S256');
    if (
      thumbprint !== undefined &&
      thumbprint !== this.certificates.thumbprintOf(certificate, 'token_binding.certificate')
    )
      throw new Refusal('token_binding.certificate', 'the token is bound to another certificate');
    if (jkt === undefined) return undefined;

    const proof = await this.verifyProof(realm, dpop, target);
    if (proof?.jkt !== jkt)
      throw new Refusal(
        'token_binding.key',
        proof ? 'the token is bound to another key than that of the proof' : 'there is no proof',
      );
    return this.spend(realm, proof);
  }
}
