import { Injectable } from '@nestjs/common';
import { Refusal } from '../oauth/refusal.js';
import { addSeconds, Clock } from '../platform/clock.js';
import type { Realm } from '../realms/realm.js';
import { askerOf } from './askers.js';
import { ConsentRequestStore, type OpenedRequest } from './consent-request.store.js';
import { viewOf } from './consent-view.js';
import type { Lookup } from './lookup/lookup-answer.js';
import { Lookups } from './lookup/lookups.js';
import { needsLookup } from './lookup/triggers.js';
import { ApprovalParameters } from './request/approval-uri.js';
import type { ConsentRequest } from './request/consent-request.js';
import type { RequestReference } from './request/reference.js';
import { RequestVerifier } from './request/request.verifier.js';

/** Who is opening a request. */
export interface Visitor {
  /** The holders that this visitor can prove to be. A request that has none yet gets the first. */
  holders: [string, ...string[]];
  /** Their own preferences, which come after the client's `ui_locales`. */
  locales: string[];
}

/** Takes requests in by either channel, and gives each to the first visitor who opens it in time. */
@Injectable()
export class ConsentIntake {
  constructor(
    private readonly verifier: RequestVerifier,
    private readonly store: ConsentRequestStore,
    private readonly lookups: Lookups,
    private readonly clock: Clock,
  ) {}

  async push(realm: Realm, jwt: string): Promise<string> {
    const request = await this.verifier.verify(realm, jwt);
    const expired = this.verifier.expiry(realm, request);
    if (expired) throw expired;
    const token = await this.store.push(realm.id, request);
    if (!token) throw new Refusal('consent_request.replayed', 'the pushed request has already been decided');
    return token;
  }

  async open(realm: Realm, reference: RequestReference, visitor: Visitor): Promise<OpenedRequest> {
    const request = await this.resolve(realm, reference);
    const expired = this.verifier.expiry(realm, request);
    if (!expired) {
      const opened = await this.firstOpening(realm, request, visitor);
      if (opened && (await this.store.open(realm.id, opened))) return opened;
    }
    // Once a request has arrived in time, its holder may reload it after `exp`.
    const earlier = await this.store.findOpened(realm.id, request.id);
    if (earlier && visitor.holders.includes(earlier.holder)) return earlier;
    throw (
      expired ??
      new Refusal(
        'consent_request.replayed',
        earlier ? 'the request was first opened by another browser' : "the request's person has been erased",
      )
    );
  }

  private async resolve(realm: Realm, reference: RequestReference): Promise<ConsentRequest> {
    if ('jwt' in reference) return this.verifier.verify(realm, reference.jwt);
    const request = await this.store.findPushed(realm.id, reference.token);
    if (!request)
      throw new Refusal('consent_request.unknown_uri', 'no pushed request of this realm has that token');
    return request;
  }

  /** Undefined for a request that is known to have been opened, about which the bank must not be asked again. */
  private async firstOpening(
    realm: Realm,
    sent: ConsentRequest,
    visitor: Visitor,
  ): Promise<OpenedRequest | undefined> {
    // If the bank has been asked already, the page keeps to the language of its words.
    const wanted = sent.lookup ? [sent.lookup.locale] : new ApprovalParameters(sent.approval_uri).uiLocales;
    const reader = realm.languages.readerFor(wanted, visitor.locales);
    let { lookup } = sent;
    if (askerOf(sent).looksUpHere && !sent.invalid_details && needsLookup(realm, sent)) {
      lookup = await this.askOnce(realm, sent, reader.language);
      if (!lookup) return undefined;
    }
    const remembering = { by: realm.consent.saved_by, seconds: realm.savedLifetimeSeconds(sent.client_id) };
    const request = { ...sent, lookup, remembering };
    return {
      request,
      holder: visitor.holders[0],
      view: viewOf(realm, request, reader),
      decide_by: addSeconds(this.clock.now(), realm.consent.page_lifetime_seconds),
    };
  }

  private askOnce(realm: Realm, request: ConsentRequest, locale: string): Promise<Lookup | undefined> {
    return this.lookups.once(realm, request.id, async () => {
      await this.store.reserve(realm.id, request);
      return (await this.store.isUnopened(realm.id, request.id))
        ? this.lookups.ask(realm, request, locale)
        : undefined;
    });
  }
}
