import { Injectable } from '@nestjs/common';
import { Any, type EntityManager } from 'typeorm';
import { PublicUrl } from '../platform/http/public-url.js';
import { randomToken } from '../platform/secrets.js';
import type { Realm } from '../realms/realm.js';
import { ConsentRequestStore, type OpenedRequest } from './consent-request.store.js';
import type { Lookup } from './lookup/lookup-answer.js';
import { Lookups } from './lookup/lookups.js';
import type { ConsentRequest, RequestContent } from './request/consent-request.js';

/** The page, for our own authorizations. It is a pushed request that never leaves the database, so it needs no JWT. */
@Injectable()
export class OwnPage {
  constructor(
    private readonly store: ConsentRequestStore,
    private readonly lookups: Lookups,
    private readonly publicUrl: PublicUrl,
  ) {}

  /** It comes before the page is opened, since the server may show a page of its own instead. */
  lookUp(
    realm: Realm,
    authorizationId: string,
    content: RequestContent,
    locale: string,
  ): Promise<Lookup | undefined> {
    return this.lookups.once(realm, authorizationId, () => this.lookups.ask(realm, content, locale));
  }

  async offer(
    realm: Realm,
    content: Omit<ConsentRequest, 'id' | 'encrypted'>,
  ): Promise<{ id: string; url: string }> {
    const id = randomToken();
    const token = await this.store.push(realm.id, { ...content, id, encrypted: false, ours: true });
    return { id, url: this.publicUrl.of(`/realms/${realm.id}/consent?consent_request_uri=${token ?? ''}`) };
  }

  /** Adds the bank's answer to an offer. False if the person has been erased since. */
  complete(
    tx: EntityManager,
    realm: Realm,
    id: string,
    content: Omit<ConsentRequest, 'id' | 'encrypted'>,
  ): Promise<boolean> {
    return this.store.complete(tx, realm.id, { ...content, id, encrypted: false, ours: true });
  }

  erase(tx: EntityManager, realmId: string, ids: string[]): Promise<void> {
    return this.store.blank(tx, { realm_id: realmId, id: Any(ids) });
  }

  /** What the page showed, and when it was answered. */
  opened(realm: Realm, id: string): Promise<OpenedRequest | undefined> {
    return this.store.findOpened(realm.id, id);
  }
}
