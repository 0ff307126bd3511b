import { Injectable, type OnModuleInit } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { Consents } from '../consents/consents.js';
import { Refusal } from '../oauth/refusal.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { randomToken } from '../platform/secrets.js';
import type { Realm } from '../realms/realm.js';
import type { Answer } from './answer.js';
import { Decider } from './decider.js';
import { NotGranted } from './not-granted.js';
import { DENIAL, type Outcome } from './outcome.js';
import { isObstacle, Presenter } from './presenter.js';
import { PromptOpener, type Visitor } from './prompt-opener.js';
import { mayRemember, questionOf } from './prompt-request.js';
import { isOpened, type OpenedPrompt, type Prompt } from './prompt.js';
import { PromptStore } from './prompt.store.js';
import type { RequestReference } from './reference.js';
import { RemoteProtocol, RESPONSE_LIFE_SECONDS } from './remote-protocol.js';
import { type PendingResponse, ResponseWriter } from './response-writer.js';

/** What the browser posts to the authorization server, and where. */
export interface Handoff {
  post_to: string;
  consent_response: string;
}

/** Opening and deciding a prompt: the same code for our page and for a front end of one's own. */
@Injectable()
export class PromptFlow implements OnModuleInit {
  private remote!: RemoteProtocol;

  constructor(
    private readonly presenter: Presenter,
    private readonly opener: PromptOpener,
    private readonly store: PromptStore,
    private readonly writer: ResponseWriter,
    private readonly consents: Consents,
    private readonly decider: Decider,
    private readonly moduleRef: ModuleRef,
    private readonly clock: Clock,
  ) {}

  onModuleInit(): void {
    this.remote = this.moduleRef.get(RemoteProtocol, { strict: false });
  }

  /** Without a handoff, the person has to be asked. */
  async open(
    realm: Realm,
    reference: RequestReference,
    visitor: Visitor,
  ): Promise<{ prompt: OpenedPrompt; handoff?: Handoff }> {
    const found =
      'jwt' in reference
        ? await this.remote.read(realm, reference.jwt)
        : await this.store.findByToken(realm.id, reference.token);
    if (!found)
      throw new Refusal('consent_request.unknown_uri', 'no pushed request of this realm has that token');
    const prompt = await this.opener.open(realm, found, visitor);
    return { prompt, handoff: (await this.settled(realm, prompt)) ?? (await this.reuse(realm, prompt)) };
  }

  /** The prompt that this holder has opened. */
  async find(realm: Realm, id: string, holder: string): Promise<OpenedPrompt> {
    const prompt = await this.store.find(realm.id, id);
    if (!isOpened(prompt)) throw unknownPrompt();
    if (prompt.holder !== holder)
      throw new Refusal('consent_decision.browser', 'the request was opened by another browser');
    return prompt;
  }

  async decide(realm: Realm, prompt: OpenedPrompt, answer: Answer): Promise<Handoff> {
    const settled = await this.settled(realm, prompt);
    if (settled) return settled;
    try {
      const { outcome, decision } = await this.decider.decide(realm, prompt, prompt.page, answer);
      // A local requester records the decision itself, once it has checked the person's session.
      const record = prompt.requester === 'remote' ? { decision } : {};
      const handoff = await this.commit(realm, prompt, outcome, {
        answer,
        decided_at: decision.decided_at,
        ...record,
      });
      if (!handoff) throw unknownPrompt();
      return handoff;
    } catch (error) {
      const wasWithdrawn = error instanceof Refusal && error.rule === 'consent.withdrawn';
      if (!wasWithdrawn && !isObstacle(error)) throw error;
      const { page } = await this.presenter.recheck(realm, prompt);
      throw new NotGranted(error.rule, error.detail, error.description, { refusal: page.view.refusal });
    }
  }

  /** The handoff where the person has nothing to decide: they have done so already, or the details are invalid. */
  private async settled(realm: Realm, prompt: OpenedPrompt): Promise<Handoff | undefined> {
    if (prompt.response) return this.repeat(realm, prompt);
    if (prompt.decide_by <= this.clock.now())
      throw new Refusal(
        'consent_request.page_expired',
        `the time to decide ended at ${prompt.decide_by.toISOString()}`,
      );
    return prompt.request.invalid_details && this.commit(realm, prompt, DENIAL);
  }

  private async reuse(realm: Realm, prompt: OpenedPrompt): Promise<Handoff | undefined> {
    const { requester, request, lookup } = prompt;
    if (requester === 'remote') await this.remote.checkCanRespond(realm, prompt);
    // A server that saves consents itself asks only when it has none, so skipping the page would undo its revocations.
    if (!request.may_reuse || realm.consent.saved_by !== 'service' || !mayRemember(realm, request, lookup))
      return undefined;
    const reuse = questionOf(realm, request);
    if (!(await this.consents.isRemembered(reuse))) return undefined;
    return this.commit(realm, prompt, { granted: reuse.requested.scopes, save: false }, { reuse });
  }

  /**
   * The response is made first: if that fails nothing is recorded, and no lock is held while it is signed. Undefined if
   * the saved consent that was to be reused has gone meanwhile.
   */
  private async commit(
    realm: Realm,
    prompt: OpenedPrompt,
    outcome: Outcome,
    record?: Partial<PendingResponse>,
  ): Promise<Handoff | undefined> {
    const decided_at = this.clock.now();
    const response =
      prompt.requester === 'remote' ? await this.remote.respond(realm, prompt, outcome) : randomToken();
    const result = await this.writer.write({ prompt, response, decided_at, ...record });
    if (result === 'spent') return this.repeat(realm, await this.store.find(realm.id, prompt.id));
    return result === 'written'
      ? { post_to: prompt.request.approval_uri, consent_response: response }
      : undefined;
  }

  /** The first response is never made anew, which would let a grant be replayed after its revocation. */
  private async repeat(realm: Realm, prompt?: Prompt): Promise<Handoff> {
    if (!prompt?.response || !prompt.decided_at) throw unknownPrompt();
    const { request, response, decided_at } = prompt;
    const alreadyMade = (but: string) =>
      new Refusal('consent_decision.already_made', `decided at ${decided_at.toISOString()}, and ${but}`);
    if (addSeconds(decided_at, RESPONSE_LIFE_SECONDS) <= this.clock.now())
      throw alreadyMade('that response has expired');
    if (!(await this.consents.isActive(realm.id, prompt)))
      throw alreadyMade('what it granted has since been withdrawn, or has ended');
    return { post_to: request.approval_uri, consent_response: response };
  }
}

const unknownPrompt = () =>
  new Refusal(
    'consent_decision.unknown_request',
    'no open request of this realm has that id, or its client has since been deleted',
  );
