import { Injectable } from '@nestjs/common';
import { Connections } from '../connections/connections.js';
import { Refusal } from '../oauth/refusal.js';
import { Clock } from '../platform/clock.js';
import { ConsentView } from '../presentation/consent-view.dto.js';
import type { Realm } from '../realms/realm.js';
import { grantedWith } from '../saved-consent/coverage.js';
import { ScopePolicy } from '../scope-policy/scope-policy.js';
import { AnswerWriter } from './answer-writer.js';
import { askerOf } from './askers.js';
import { type Choice, type Outcome, outcomeOf, transactionOf } from './choice.js';
import { ConsentIntake, type Visitor } from './consent-intake.js';
import {
  type Answer,
  ConsentRequestStore,
  type GivenAnswer,
  type OpenedRequest,
} from './consent-request.store.js';
import { needsLookup } from './lookup/triggers.js';
import { RepeatGuard } from './repeat-guard.js';
import { type ConsentRequest, mayRemember, questionOf } from './request/consent-request.js';
import type { RequestReference } from './request/reference.js';
import { Responder } from './responder.js';

/** What the browser posts to the authorization server, and where. */
export interface Handoff {
  post_to: string;
  consent_response: string;
}

/** Without a handoff, the person has to be asked. */
export type Step = OpenedRequest & { handoff?: Handoff };

/** Opening and deciding a request: the same code for the page and for a front end of one's own. */
@Injectable()
export class ConsentFlow {
  constructor(
    private readonly intake: ConsentIntake,
    private readonly store: ConsentRequestStore,
    private readonly responder: Responder,
    private readonly scopePolicy: ScopePolicy,
    private readonly connections: Connections,
    private readonly writer: AnswerWriter,
    private readonly repeats: RepeatGuard,
    private readonly clock: Clock,
  ) {}

  async open(realm: Realm, reference: RequestReference, visitor: Visitor): Promise<Step> {
    const opened = await this.intake.open(realm, reference, visitor);
    const { request, answer } = opened;
    const handoff = answer ? this.again(realm, request, answer) : this.answerUnasked(realm, opened);
    return { ...opened, handoff: await handoff };
  }

  async decide(
    realm: Realm,
    id: string,
    holder: string,
    choiceOn: (view: ConsentView) => Choice,
  ): Promise<Step & { handoff: Handoff }> {
    const opened = await this.find(realm, id);
    if (opened.holder !== holder)
      throw new Refusal('consent_decision.browser', 'the request was opened by another browser');
    const { request, answer, view } = opened;
    const handoff = answer ? this.again(realm, request, answer) : this.record(realm, opened, choiceOn(view));
    return { ...opened, handoff: await handoff };
  }

  /** Answers where there is nothing to ask: the details are invalid, or a saved consent covers the request. */
  private async answerUnasked(realm: Realm, opened: OpenedRequest): Promise<Handoff | undefined> {
    const { request } = opened;
    this.checkInTime(opened);
    if (request.invalid_details) return this.commit(realm, request, { save: false });
    // Nobody should be asked for a decision that could not be delivered.
    await this.responder.recipient(realm, request);
    return askerOf(request).maySkipPage(realm, request) ? this.reuse(realm, request) : undefined;
  }

  private reuse(realm: Realm, request: ConsentRequest): Promise<Handoff | undefined> {
    const question = questionOf(request);
    const outcome = { granted: question.requested.scopes, save: false };
    return this.connections.reusing(realm, question, (record) =>
      this.commit(realm, request, outcome, (answer) => this.writer.writeReuse(request, answer, record)),
    );
  }

  private record(realm: Realm, opened: OpenedRequest, choice: Choice): Promise<Handoff> {
    const { request, view } = opened;
    this.checkInTime(opened);
    if (request.invalid_details) return this.commit(realm, request, { save: false });

    const question = questionOf(request);
    const outcome = outcomeOf(
      question.requested.scopes,
      { ...request, view },
      { ...choice, save: choice.save && mayRemember(request) && !needsLookup(realm, request) },
      (detail) => this.scopePolicy.checkDetails(realm, [detail]),
    );
    if (!askerOf(request).recordedHere) return this.commit(realm, request, outcome);
    const decision = {
      ...question,
      realm,
      granted: outcome.granted && grantedWith(question.requested, outcome.granted),
      save: outcome.save,
      transaction: transactionOf(request, outcome),
      shown: view,
      shown_lifetime_seconds: request.remembering?.seconds,
    };
    return this.commit(realm, request, outcome, (answer) => this.writer.write(request, answer, decision));
  }

  /** The response is made first: if that fails nothing is recorded, and no lock is held while it is signed. */
  private async commit(
    realm: Realm,
    request: ConsentRequest,
    outcome: Outcome,
    write = (answer: Answer) => this.writer.write(request, answer),
  ): Promise<Handoff> {
    const decided_at = this.clock.now();
    const response = await this.responder.respond(realm, request, outcome);
    const isFirst = await write({ realm_id: realm.id, id: request.id, response, decided_at });
    if (isFirst) return { post_to: request.approval_uri, consent_response: response };

    const { answer } = await this.find(realm, request.id);
    if (!answer) throw unknownRequest();
    return this.again(realm, request, answer);
  }

  /** The first response is never signed anew, which would let a grant be replayed after its revocation. */
  private async again(
    realm: Realm,
    request: ConsentRequest,
    { at, response }: GivenAnswer,
  ): Promise<Handoff> {
    await this.repeats.check(realm, request, at);
    return { post_to: request.approval_uri, consent_response: response };
  }

  private checkInTime({ decide_by }: OpenedRequest): void {
    if (decide_by <= this.clock.now()) {
      throw new Refusal(
        'consent_request.page_expired',
        `the time to decide ended at ${decide_by.toISOString()}`,
      );
    }
  }

  async find(realm: Realm, id: string): Promise<OpenedRequest> {
    const opened = await this.store.findOpened(realm.id, id);
    if (!opened) throw unknownRequest();
    return opened;
  }
}

const unknownRequest = () =>
  new Refusal(
    'consent_decision.unknown_request',
    'no open request of this realm has that id, or its client has since been deleted',
  );
