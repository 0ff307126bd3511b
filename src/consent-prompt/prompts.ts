import { Injectable } from '@nestjs/common';
import { Any, type EntityManager } from 'typeorm';
import { expiredDetail, hasExpired } from '../oauth/jwt-claims.js';
import { Refusal } from '../oauth/refusal.js';
import { Clock, epochSeconds } from '../platform/clock.js';
import { PublicUrl } from '../platform/http/public-url.js';
import { isRandomToken, randomToken, sameSecret } from '../platform/secrets.js';
import type { Realm } from '../realms/realm.js';
import { ScopePolicy } from '../scope-policy/scope-policy.js';
import type { Answer } from './answer.js';
import { Decider } from './decider.js';
import { Lookups } from './lookup/lookups.js';
import { needsLookup } from './lookup/triggers.js';
import { askedBy, type Circumstances, decide, type Outcome } from './outcome.js';
import { Presenter } from './presenter.js';
import { type PromptRequest, refusalIfExpired } from './prompt-request.js';
import { keptAtLeast, newPrompt, type OfferedPrompt, type Prompt } from './prompt.js';
import { newToken, PromptStore } from './prompt.store.js';
import { RESPONSE_LIFE_SECONDS } from './remote-protocol.js';

/** The flow of a local requester. */
export interface Flow {
  id: string;
  ends_at: Date;
  /** Another consent service is to ask the person, and its own bank. */
  delegated: boolean;
}

/** How other modules have a person asked. */
@Injectable()
export class Prompts {
  constructor(
    private readonly presenter: Presenter,
    private readonly decider: Decider,
    private readonly store: PromptStore,
    private readonly lookups: Lookups,
    private readonly scopePolicy: ScopePolicy,
    private readonly publicUrl: PublicUrl,
    private readonly clock: Clock,
  ) {}

  /** Stores a remote server's prompt before the person arrives, and gives the token that opens it. */
  async push(realm: Realm, prompt: Prompt): Promise<string> {
    const expired = refusalIfExpired(realm, prompt.request, this.clock.now());
    if (expired) throw expired;
    const token = await this.store.push(prompt);
    if (!token) throw new Refusal('consent_request.replayed', 'the pushed request has already been decided');
    return token;
  }

  /** Makes a local requester's prompt, for `save`. The bank is asked now, since the page may not be ours. */
  async offer(realm: Realm, request: PromptRequest, flow: Flow): Promise<OfferedPrompt> {
    const made = newPrompt(realm, randomToken(), 'local', request);
    const prompt = {
      ...made,
      token: flow.delegated ? null : newToken(),
      keep_until: keptAtLeast(made, flow.ends_at),
    };
    // It is stored before another service is waited for, so that an erasure meanwhile finds it.
    if (flow.delegated || needsLookup(realm, request)) await this.store.put(prompt);
    const reader = realm.languages.readerFor(request.ui_locales);
    const lookup = flow.delegated ? null : await this.lookups.ask(realm, flow.id, request, reader.language);
    const offer = await this.presenter.present(realm, { ...prompt, lookup }, reader, {
      throwing: flow.delegated,
    });
    return { ...prompt, lookup, offer };
  }

  /** False if its person has been erased since it was made. */
  save(tx: EntityManager, prompt: OfferedPrompt): Promise<boolean> {
    return this.store.put(prompt, tx);
  }

  pageUrl({ realm_id, token }: OfferedPrompt): string {
    return this.publicUrl.of(`/realms/${realm_id}/consent?consent_request_uri=${token ?? ''}`);
  }

  async find(realm: Realm, id: string): Promise<OfferedPrompt | undefined> {
    const prompt = await this.store.find(realm.id, id);
    return prompt?.offer ? { ...prompt, offer: prompt.offer } : undefined;
  }

  /** What the person decided on our page, for whoever brings the `consent_response` that it handed out. */
  collect(realm: Realm, prompt: Prompt, given: string): [Outcome, Circumstances] {
    const { page, answer, response, decided_at } = prompt;
    if (!page || !answer || !response || !decided_at || !sameSecret(given, response))
      throw isRandomToken(given)
        ? new Refusal('consent_response.csrf', 'the response is not that of this authorization')
        : new Refusal('consent_response.malformed', "it is not a response of Consentry's page");
    const times = [
      epochSeconds(decided_at) + RESPONSE_LIFE_SECONDS,
      epochSeconds(this.clock.now()),
      realm.document.clock_skew_seconds,
    ] as const;
    if (hasExpired(...times)) throw new Refusal('consent_response.expired', expiredDetail(...times));
    return [
      decide(this.scopePolicy, realm, prompt, page.view, answer),
      { ...askedBy(prompt, page, decided_at), made_at: decided_at },
    ];
  }

  /** What the person decided on the requester's own page. */
  async decide(realm: Realm, prompt: OfferedPrompt, answer: Answer): Promise<[Outcome, Circumstances]> {
    const { outcome, decision } = await this.decider.decide(realm, prompt, prompt.offer, answer);
    return [outcome, { ...askedBy(prompt, prompt.offer, decision.decided_at), made_at: decision.made_at }];
  }

  erase(tx: EntityManager, realm_id: string, ids: string[]): Promise<void> {
    return this.store.erase(tx, { realm_id, id: Any(ids) });
  }
}
