import { Injectable } from '@nestjs/common';
import { chooseSavedLifetime } from '../clients/client.js';
import { Clients } from '../clients/clients.js';
import { Consents } from '../consents/consents.js';
import type { GrantTerms } from '../consents/decision.js';
import { earlierEnd } from '../consents/grants/grant.entity.js';
import { covers } from '../consents/permissions.js';
import { Refusal } from '../oauth/refusal.js';
import type { RuleId } from '../oauth/rules/catalogue.js';
import { Clock } from '../platform/clock.js';
import type { Texts } from '../presentation/texts/en.js';
import type { Reader } from '../presentation/texts/languages.js';
import type { Realm } from '../realms/realm.js';
import { questionOf } from './prompt-request.js';
import type { Presentation } from './prompt.entity.js';
import { grantIdOf, type OpenedPrompt, type Prompt } from './prompt.js';
import { PromptStore } from './prompt.store.js';
import { gatherTerms, least, termsAt } from './terms.js';
import { type Prospect, viewOf } from './view.js';

/** The rules by which a grant cannot be made, whatever the person chooses, and what the page says of each. */
const OBSTACLES: Partial<Record<RuleId, keyof Texts>> = {
  'consent.reference_used': 'refusal_used',
  'consent.reference_taken': 'refusal_taken',
  'consent.period_over': 'refusal_over',
};

export const isObstacle = (error: unknown): error is Refusal =>
  error instanceof Refusal && error.rule in OBSTACLES;

/** Puts a prompt into words, with what earlier grants mean for it. */
@Injectable()
export class Presenter {
  constructor(
    private readonly consents: Consents,
    private readonly clients: Clients,
    private readonly store: PromptStore,
    private readonly clock: Clock,
  ) {}

  /** For a page that cannot show a refusal, since it is another service's, `throwing` has an obstacle thrown instead. */
  async present(
    realm: Realm,
    prompt: Prompt,
    reader: Reader,
    { throwing = false } = {},
  ): Promise<Presentation> {
    const { request, lookup } = prompt;
    const client = await this.clients.find(realm, request.client_id);
    const now = this.clock.now();
    const terms = gatherTerms(realm, client, request.authorization_details, lookup);
    const prospect = await this.foresee(realm, prompt, termsAt(terms, now)).catch(
      (error: unknown): Prospect => {
        if (throwing || !isObstacle(error)) throw error;
        return { refusal: reader.texts[OBSTACLES[error.rule] ?? 'refusal_used'] };
      },
    );
    return {
      view: viewOf(realm, client, prompt, prospect, reader, now),
      at: now.getTime(),
      saved_by: realm.consent.saved_by,
      saved_lifetime_seconds: chooseSavedLifetime(realm, client),
      period: { ...terms.period, ends_at: least(terms.period.ends_at, prospect.widenedUntil?.getTime()) },
      terms_version: realm.consent.terms_version,
    };
  }

  /** A page stays as it was first shown, unless it has since become impossible to grant. Then it says so. */
  async recheck(realm: Realm, prompt: OpenedPrompt): Promise<OpenedPrompt> {
    const { request, lookup, response, page } = prompt;
    if (response || page.view.refusal !== undefined || !(request.authorization_details ?? lookup))
      return prompt;
    const terms = gatherTerms(
      realm,
      await this.clients.find(realm, request.client_id),
      request.authorization_details,
      lookup,
    );
    const isBlocked = await this.foresee(realm, prompt, termsAt(terms, this.clock.now())).then(
      () => false,
      (error: unknown) => isObstacle(error) || Promise.reject(error as Error),
    );
    if (!isBlocked) return prompt;
    const refused = {
      ...prompt,
      page: await this.present(realm, prompt, realm.languages.readerFor([page.view.language])),
    };
    return refused.page.view.refusal !== undefined && (await this.store.replacePage(refused))
      ? refused
      : prompt;
  }

  private async foresee(realm: Realm, prompt: Prompt, terms: GrantTerms): Promise<Prospect> {
    const { request, lookup } = prompt;
    const question = questionOf(realm, request);
    const isPlain = !(request.authorization_details ?? lookup);
    const earlier = await this.consents.preview({ ...question, grant_id: grantIdOf(prompt), terms }, isPlain);
    if (!isPlain)
      return {
        until: terms.expires_at,
        chosen: earlier?.status === 'withdrawn' ? undefined : earlier?.choices,
      };
    // A plain approval widens the earlier grant, and renews it only if it is about all of that.
    const widenedUntil = earlier && !covers(question.requested, earlier) ? earlier.expires_at : null;
    return { until: earlierEnd(widenedUntil, terms.expires_at), widenedUntil };
  }
}
