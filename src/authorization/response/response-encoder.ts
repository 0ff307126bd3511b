import { Injectable } from '@nestjs/common';
import type { Client } from '../../clients/client.js';
import { encrypt, chooseRecipient } from '../../keys/jose/encrypt.js';
import { refusing } from '../../keys/jose/jose-fault.js';
import { sign } from '../../keys/jose/sign.js';
import { PeerKeyProvider } from '../../keys/peer/peer-key.provider.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import { templatesIn } from '../../presentation/page/page-layout.js';
import { chooseJarmAlg } from '../../realms/own-keys/key-needs.js';
import type { Realm } from '../../realms/realm.js';
import type { BrowserResponse } from '../actions.dto.js';
import type { Destination } from './destination.js';

export type ResponseMembers = Record<string, string | number | undefined>;

export interface Addressee {
  realm: Realm;
  client: Client;
  destination: Destination;
  uiLocales?: string[];
}

/** JARM §2.1 recommends ten minutes at most. */
const JARM_LIFE_SECONDS = 600;

/** Encodes an authorization response, success or error, in the request's response mode. */
@Injectable()
export class ResponseEncoder {
  private readonly templates = templatesIn(new URL('.', import.meta.url));

  constructor(
    private readonly peerKeys: PeerKeyProvider,
    private readonly clock: Clock,
  ) {}

  async encode(
    { realm, client, destination, uiLocales = [] }: Addressee,
    members: ResponseMembers,
  ): Promise<BrowserResponse> {
    const { redirectUri, carrier, secured, state } = destination;
    // `iss` is RFC 9207's defence against mixing up servers.
    const whole = { ...members, state, iss: realm.issuer };
    const sent: ResponseMembers = secured ? { response: await this.secure(realm, client, whole) } : whole;
    const fields = new URLSearchParams(
      Object.entries(sent).flatMap(([name, value]): [string, string][] =>
        value === undefined ? [] : [[name, String(value)]],
      ),
    );

    if (carrier === 'form_post')
      return {
        html: this.templates.render('form-post', {
          ...realm.languages.readerFor(uiLocales),
          action: redirectUri,
          fields,
        }),
      };
    const separator = carrier === 'fragment' ? '#' : redirectUri.includes('?') ? '&' : '?';
    return { redirect_to: redirectUri + separator + fields.toString() };
  }

  private async secure(realm: Realm, client: Client, members: ResponseMembers): Promise<string> {
    const {
      client_secret,
      authorization_encrypted_response_alg: alg,
      authorization_encrypted_response_enc: enc,
    } = client.document;
    const claims = { ...members, aud: client.id, exp: epochSeconds(this.clock.now()) + JARM_LIFE_SECONDS };
    const signed = await sign(
      claims,
      realm.keys.signer(
        chooseJarmAlg(realm.document, client.document.authorization_signed_response_alg),
        client_secret,
      ),
    );
    if (alg === undefined) return signed;
    return refusing(
      () => 'response_mode.encryption_key',
      async () =>
        encrypt(
          signed,
          await chooseRecipient(this.peerKeys.keysOf(client.keys), alg, enc ?? 'A128CBC-HS256'),
        ),
    );
  }
}
