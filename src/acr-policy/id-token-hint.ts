import { Injectable } from '@nestjs/common';
import type { Client } from '../clients/client.js';
import { readSignedJwt } from '../keys/jose/compact.js';
import { refusing } from '../keys/jose/jose-fault.js';
import { verifySignature } from '../keys/jose/verify.js';
import { PeerKeyProvider } from '../keys/peer/peer-key.provider.js';
import { hasAudience } from '../oauth/jwt-claims.js';
import type { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { quote } from '../platform/quote.js';
import type { Realm } from '../realms/realm.js';

@Injectable()
export class IdTokenHints {
  constructor(private readonly peerKeys: PeerKeyProvider) {}

  /** The subject of the request's hint, if it has one. An expired ID token is still a good hint. */
  async subjectOf(realm: Realm, client: Client, params: Parameters): Promise<string | undefined> {
    const hint = params.text('id_token_hint');
    if (hint === undefined) return undefined;
    const claims = await refusing(
      (fault) => (fault === 'keys_unavailable' ? 'id_token_hint.keys_unavailable' : 'id_token_hint.invalid'),
      async () => {
        const jwt = readSignedJwt(hint);
        await verifySignature(jwt, this.peerKeys.keysOf(realm.idTokenKeys), 'ID token');
        return jwt.claims;
      },
    );
    const refuse = (detail: string) => new Refusal('id_token_hint.invalid', detail);
    // Ping's tokens all have the typ JWT, and tell their kind in a claim. A logout token has `events`.
    if ((claims.tokenName ?? 'id_token') !== 'id_token' || 'events' in claims)
      throw refuse('its tokenName or events claim shows that it is no ID token');
    if (claims.iss !== realm.issuer)
      throw refuse(`iss is ${quote(claims.iss)}; expected ${quote(realm.issuer)}`);
    if (!hasAudience(claims, [client.id]))
      throw refuse(`aud is ${quote(claims.aud)}; expected ${quote(client.id)}`);
    if (typeof claims.sub !== 'string') throw refuse('sub is not a string');
    return claims.sub;
  }
}
