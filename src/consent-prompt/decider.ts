import { Injectable } from '@nestjs/common';
import { Clients } from '../clients/clients.js';
import { Consents } from '../consents/consents.js';
import { type Approval, type Decision, isApproval } from '../consents/decision.js';
import { newGrant } from '../consents/grants/grant.js';
import { presentGrant } from '../consents/grants/present-grant.js';
import { Refusal } from '../oauth/refusal.js';
import { Clock } from '../platform/clock.js';
import type { Realm } from '../realms/realm.js';
import { ScopePolicy } from '../scope-policy/scope-policy.js';
import type { Answer } from './answer.js';
import { Lookups } from './lookup/lookups.js';
import { NotGranted } from './not-granted.js';
import { askedBy, decide, decisionOf, type Outcome } from './outcome.js';
import type { Presentation } from './prompt.entity.js';
import type { Prompt } from './prompt.js';

/** Takes a person's answer, from whichever page. Before an Allow goes on to be recorded, the bank has its say. */
@Injectable()
export class Decider {
  constructor(
    private readonly consents: Consents,
    private readonly clients: Clients,
    private readonly lookups: Lookups,
    private readonly scopePolicy: ScopePolicy,
    private readonly clock: Clock,
  ) {}

  /** No transaction is open meanwhile, so no connection waits for the bank. */
  async decide(
    realm: Realm,
    prompt: Prompt,
    told: Presentation,
    answer: Answer,
  ): Promise<{ outcome: Outcome; decision: Decision }> {
    const outcome = decide(this.scopePolicy, realm, prompt, told.view, answer);
    const client = await this.clients.find(realm, prompt.request.client_id);
    const decision = decisionOf(
      realm,
      client,
      prompt.request,
      outcome,
      askedBy(prompt, told, this.clock.now()),
    );
    if (isApproval(decision) && decision.details) {
      await this.consents.preview(decision, false);
      if (prompt.lookup && realm.consent.lookup?.confirm) {
        await this.confirm(realm, decision);
        // A withdrawal while the bank was being asked comes after the decision.
        decision.made_at = decision.decided_at;
      }
    }
    return { outcome, decision };
  }

  private async confirm(realm: Realm, approval: Approval): Promise<void> {
    try {
      await this.lookups.confirm(realm, presentGrant(newGrant(approval, '', [], approval.decided_at)));
    } catch (error) {
      throw error instanceof Refusal
        ? new NotGranted(error.rule, error.detail, error.description, error.extras)
        : error;
    }
  }
}
