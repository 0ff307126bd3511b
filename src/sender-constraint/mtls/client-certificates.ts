import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Client } from '../../clients/client.js';
import { refusing } from '../../keys/jose/jose-fault.js';
import type { Key } from '../../keys/key.js';
import { PeerKeyProvider } from '../../keys/peer/peer-key.provider.js';
import { Certificate, WEAK_KEY } from '../../keys/x509/certificate.js';
import { Refusal } from '../../oauth/refusal.js';
import type { RuleId } from '../../oauth/rules/catalogue.js';
import { Clock } from '../../platform/clock.js';
import { quote } from '../../platform/quote.js';
import { Unreadable } from '../../platform/unreadable.js';
import { Realm } from '../../realms/realm.js';
import { type Chain, type Forwarded, readChain } from './forwarded-certificate.js';
import { checkName } from './names.js';
import { checkPath } from './path.js';

/** Mutual TLS (RFC 8705). Whether a certificate has been revoked is the gateway's to check. */
@Injectable()
export class ClientCertificates {
  /** Reading a certificate costs far more than checking it, and a client sends the same one each time. */
  private readonly chains = new LRUCache<string, Chain>({
    maxSize: 2_000_000,
    sizeCalculation: (_, key) => key.length,
  });

  constructor(
    private readonly peerKeys: PeerKeyProvider,
    private readonly clock: Clock,
  ) {}

  async authenticate(realm: Realm, client: Client, forwarded?: Forwarded): Promise<void> {
    const method = client.document.token_endpoint_auth_method;
    if (!forwarded)
      throw new Refusal(
        'client_certificate.missing',
        `there is no certificate, and ${quote(client.id)} uses ${method}`,
      );
    try {
      const chain = this.read(forwarded);
      if (method === 'self_signed_tls_client_auth') {
        await this.checkRegistered(client, chain[0]);
      } else {
        checkPath(chain, realm.trustedCas, this.clock.now());
        checkName(client.document, chain[0]);
      }
    } catch (error) {
      throw asRefusal('client_certificate.malformed', error);
    }
  }

  /** For a binding, which trusts no authority: it only has to be the same certificate later. */
  thumbprintOf(forwarded: Forwarded | undefined, rule: RuleId): string {
    if (!forwarded) throw new Refusal(rule, 'there is no client certificate');
    try {
      const [leaf] = this.read(forwarded);
      if (!leaf.hasStrongKey) throw new Unreadable(WEAK_KEY);
      return leaf.thumbprint;
    } catch (error) {
      throw asRefusal(rule, error);
    }
  }

  private read(forwarded: Forwarded): Chain {
    const key = JSON.stringify(forwarded);
    let chain = this.chains.get(key);
    if (!chain) this.chains.set(key, (chain = readChain(forwarded)));
    return chain;
  }

  /** RFC 8705 §2.2. The registration is the trust, so no issuer or date is looked at. */
  private async checkRegistered(client: Client, { thumbprint, publicKey }: Certificate): Promise<void> {
    const { publicKeys } = this.peerKeys.keysOf(client.keys);
    const isAmong = (keys: readonly Key[] = []) =>
      keys.some(({ certificate, object }) => certificate === thumbprint && object.equals(publicKey));
    const keys = await refusing(
      () => 'client_certificate.keys_unavailable',
      () => publicKeys.current(),
    );
    if (isAmong(keys) || isAmong(await publicKeys.newerThan(keys))) return;
    throw new Refusal(
      'client_certificate.unregistered',
      `no key of ${quote(client.id)} has the certificate whose thumbprint is ${thumbprint}`,
    );
  }
}

const asRefusal = (rule: RuleId, error: unknown) =>
  error instanceof Unreadable ? new Refusal(rule, `the client certificate ${error.message}`) : error;
