import { Injectable } from '@nestjs/common';
import { Refusal } from '../oauth/refusal.js';
import { addSeconds, Clock } from '../platform/clock.js';
import type { Realm } from '../realms/realm.js';
import { Lookups } from './lookup/lookups.js';
import { needsLookup } from './lookup/triggers.js';
import { Presenter } from './presenter.js';
import { refusalIfExpired } from './prompt-request.js';
import { isOpened, keptAtLeast, type OpenedPrompt, type Prompt } from './prompt.js';
import { PromptStore } from './prompt.store.js';

/** Who is opening a prompt. */
export interface Visitor {
  /** The holders that this visitor can prove to be. A prompt that has none yet gets the first. */
  holders: [string, ...string[]];
  /** Their own preferences, which come after the client's `ui_locales`. */
  locales: string[];
}

/** Gives each prompt to the first visitor who opens it in time. */
@Injectable()
export class PromptOpener {
  constructor(
    private readonly presenter: Presenter,
    private readonly store: PromptStore,
    private readonly lookups: Lookups,
    private readonly clock: Clock,
  ) {}

  async open(realm: Realm, prompt: Prompt, visitor: Visitor): Promise<OpenedPrompt> {
    const expired = refusalIfExpired(realm, prompt.request, this.clock.now());
    const opened = expired || prompt.holder ? undefined : await this.openFirst(realm, prompt, visitor);
    if (opened) return opened;

    // Once it has been opened in time, its holder may reload it after `exp`.
    const earlier = await this.store.find(realm.id, prompt.id);
    if (isOpened(earlier) && visitor.holders.includes(earlier.holder))
      return this.presenter.recheck(realm, earlier);
    const why = earlier
      ? 'the request was first opened by another browser'
      : "the request's person has been erased";
    throw expired ?? new Refusal('consent_request.replayed', why);
  }

  /** Undefined if it has been opened before, or erased. */
  private async openFirst(realm: Realm, prompt: Prompt, visitor: Visitor): Promise<OpenedPrompt | undefined> {
    const { request, offer } = prompt;
    let { lookup } = prompt;
    // If the bank has been asked already, the page keeps to the language of its words.
    const reader = realm.languages.readerFor(lookup ? [lookup.locale] : request.ui_locales, visitor.locales);
    if (!offer && !request.invalid_details && needsLookup(realm, request)) {
      // It is stored before the bank is asked, so that an erasure meanwhile finds it.
      if (!(await this.store.put(prompt))) return undefined;
      lookup = await this.lookups.ask(realm, prompt.id, request, reader.language);
    }

    const decide_by = addSeconds(this.clock.now(), realm.consent.page_lifetime_seconds);
    const opened = {
      ...prompt,
      lookup,
      holder: visitor.holders[0],
      page: await this.presenter.present(realm, { ...prompt, lookup }, reader),
      decide_by,
      keep_until: keptAtLeast(prompt, decide_by),
    };
    return (await this.store.put(opened)) ? opened : undefined;
  }
}
