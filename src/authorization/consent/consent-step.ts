import { Injectable } from '@nestjs/common';
import { chooseAgent } from '../../clients/client.js';
import { needsLookup } from '../../consent-prompt/lookup/triggers.js';
import {
  askedBy,
  type Circumstances,
  decisionOf,
  DENIAL,
  type Outcome,
} from '../../consent-prompt/outcome.js';
import {
  mayRemember,
  type PromptContent,
  type PromptRequest,
  questionOf,
} from '../../consent-prompt/prompt-request.js';
import type { OfferedPrompt } from '../../consent-prompt/prompt.js';
import { Prompts } from '../../consent-prompt/prompts.js';
import { withLogo } from '../../consent-prompt/view.js';
import { Consents } from '../../consents/consents.js';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { Refusal } from '../../oauth/refusal.js';
import type { Session } from '../../oauth/session.dto.js';
import { OPENID } from '../../oauth/special-scopes.js';
import { addSeconds, Clock } from '../../platform/clock.js';
import { Transactions } from '../../platform/database/transactions.js';
import { quote } from '../../platform/quote.js';
import { randomToken, sha256 } from '../../platform/secrets.js';
import { checkCsrf, type Delegation } from '../../remote-consent/delegation/consent-response.js';
import { RemoteAgents } from '../../remote-consent/delegation/remote-agents.js';
import type { Action } from '../actions.dto.js';
import type { ConsentAsked, Context, Person } from '../authorization.js';
import { AuthorizationStore } from '../authorization.store.js';
import type { ConsentBody } from '../authorizations.dto.js';
import { Conclusions } from '../conclusions.js';
import { type EarlyDecision, readDecision } from './early-decision.js';
import { contentOf, promptRequestOf } from './prompt-request.js';

/** From a signed-in person to `issue`: without asking where that is allowed, and otherwise by a prompt. */
@Injectable()
export class ConsentStep {
  constructor(
    private readonly prompts: Prompts,
    private readonly agents: RemoteAgents,
    private readonly consents: Consents,
    private readonly conclusions: Conclusions,
    private readonly store: AuthorizationStore,
    private readonly transactions: Transactions,
    private readonly clock: Clock,
  ) {}

  async begin(context: Context, person: Person, session: Session, early?: EarlyDecision): Promise<Action> {
    const { realm, client, authorization, request } = context;
    const content = contentOf(context, person);
    // Only an agent's own answer can allow, and nobody can allow what the bank has yet to say.
    if (early?.allow && !chooseAgent(realm, client) && !needsLookup(realm, content)) {
      const all = { granted: request.scopes, details: content.authorization_details, save: early.save };
      return this.conclude(context, person, content, all, this.notShownHere());
    }

    const promptValues = request.requirements.prompt;
    const mustAsk = promptValues.includes('consent') || (authorization.must_ask && !early);
    const unasked = mustAsk ? undefined : await this.issueUnasked(context, person, content);
    if (unasked) return unasked;
    if (promptValues.includes('none'))
      throw new Refusal('consent.required', 'prompt is none, and no saved consent covers the request');
    return this.ask(context, person, promptRequestOf(context, content, session, this.clock.now()), session);
  }

  async finish(context: Context, person: Person, asked: ConsentAsked, body: ConsentBody): Promise<Action> {
    const prompt = await this.prompts.find(context.realm, asked.prompt_id);
    if (!prompt) throw personErased();
    const { agent, csrf } = asked;
    const [outcome, circumstances] =
      agent === undefined
        ? await this.readOwn(context, prompt, csrf, body)
        : await this.readAgent(context, { prompt, agent, csrf }, body);
    return this.conclude(context, person, prompt.request, outcome, circumstances);
  }

  /** A denial needs no stronger login than the session that it comes from. */
  denyEarly(context: Context, person: Person): Promise<Action> {
    return this.conclude(context, person, contentOf(context, person), DENIAL, this.notShownHere());
  }

  /** A decision that came with the request was made on the server's own page, or on none. */
  private notShownHere(): Circumstances {
    return { shown: {}, decided_at: this.clock.now() };
  }

  /** A request with details or a lookup is always put to the person. */
  private async issueUnasked(
    context: Context,
    person: Person,
    content: PromptContent,
  ): Promise<Action | undefined> {
    const { realm, client, request } = context;
    if (content.authorization_details || needsLookup(realm, content)) return undefined;
    // The response type `none` gives the client nothing to consent to.
    if (request.responseType.includes('none')) return this.conclusions.issue(context, person, request);

    if (client.document.implied_consent) {
      const decision = decisionOf(
        realm,
        client,
        content,
        { granted: request.scopes, save: false },
        this.notShownHere(),
      );
      return this.conclusions.issue(context, person, request, { ...decision, source: 'implied' });
    }
    const question = questionOf(realm, content);
    const isRemembered = mayRemember(realm, content) && (await this.consents.isRemembered(question));
    return isRemembered ? this.conclusions.issueRemembered(context, person, question) : undefined;
  }

  private async ask(
    context: Context,
    person: Person,
    request: PromptRequest,
    session: Session,
  ): Promise<Action> {
    const { realm, client, authorization } = context;
    const { id } = authorization;
    const agent = chooseAgent(realm, client);
    const ends_at = addSeconds(this.clock.now(), realm.document.authorization_lifetime_seconds);
    const prompt = await this.prompts.offer(realm, request, { id, ends_at, delegated: agent !== undefined });
    // Salted, so that a response to one authorization is none to another of the same session.
    const csrf = sha256(randomToken() + session.id);
    const redirect_to = agent
      ? await this.agents.ask(realm, agent, { prompt, csrf, agent: agent.document.name }, session)
      : this.prompts.pageUrl(prompt);

    const { scopes, claims } = context.request;
    const consent = { prompt_id: prompt.id, csrf, agent: agent?.document.name };
    const isSaved = await this.transactions.run(async (tx) => {
      if (!(await this.prompts.save(tx, prompt))) return false;
      await this.store.move(realm, authorization, { step: 'consent', person, scopes, claims, consent }, tx);
      return true;
    });
    // The erasure could not find the authorization, which did not name its person yet.
    if (!isSaved) throw await this.conclusions.refuse(context, personErased());
    return {
      action: 'consent',
      allowed: true,
      id,
      redirect_to,
      csrf,
      ...withLogo(prompt.offer.view, client),
    };
  }

  /** The response of our page, or else the form of the server's own. As in Ping, its `csrf` may be the session's id. */
  private async readOwn(
    { realm }: Context,
    prompt: OfferedPrompt,
    csrf: string,
    body: ConsentBody,
  ): Promise<[Outcome, Circumstances]> {
    if (body.consent_response !== undefined)
      return this.prompts.collect(realm, prompt, body.consent_response);
    if (prompt.response)
      throw new Refusal('consent_response.required', "the person has already decided on Consentry's page");
    checkCsrf(body.csrf, [csrf, body.session.id]);
    const { scopes = prompt.request.scopes.map(({ name }) => name), choices, declined_details } = body;
    return this.prompts.decide(realm, prompt, { ...readDecision(body), scopes, choices, declined_details });
  }

  private async readAgent(
    context: Context,
    delegation: Delegation,
    { consent_response }: ConsentBody,
  ): Promise<[Outcome, Circumstances]> {
    const { agent: name, prompt } = delegation;
    if (consent_response === undefined)
      throw new Refusal('consent_response.required', `consent was handed to the agent ${quote(name)}`);
    const agent = chooseAgent(context.realm, context.client);
    if (!agent)
      throw new Refusal('consent_response.key', `the agent ${quote(name)} has been removed, with its keys`);
    const outcome = await this.agents.read(context.realm, agent, delegation, consent_response);
    if (outcome instanceof Refusal) throw await this.conclusions.refuse(context, outcome);
    // Another service's clock is not ours, so all that is known is that the person decided after being asked.
    const made_at = new Date(prompt.offer.at);
    return [
      outcome,
      { ...askedBy(prompt, prompt.offer, this.clock.now()), shown: { remote_consent_agent: name }, made_at },
    ];
  }

  private async conclude(
    context: Context,
    person: Person,
    content: PromptContent,
    { granted, ...outcome }: Outcome,
    circumstances: Circumstances,
  ): Promise<Action> {
    const { realm, client } = context;
    if (granted && isOfUse(context, granted, outcome.details)) {
      const save = outcome.save && realm.document.save_consent_enabled && mayRemember(realm, content);
      const decision = decisionOf(realm, client, content, { ...outcome, granted, save }, circumstances);
      return this.conclusions.issue(context, person, { scopes: granted, details: outcome.details }, decision);
    }
    const denied = new Refusal(
      'consent.denied',
      'the person denied the request, or allowed too little of it',
    );
    throw await this.conclusions.refuse(
      context,
      denied,
      decisionOf(realm, client, content, DENIAL, circumstances),
    );
  }
}

const personErased = () => new Refusal('authorization.unknown', 'its person has been erased');

/** A grant of nothing, or of an ID token without `openid`, is a denial. */
function isOfUse({ request }: Context, granted: string[], details: AuthorizationDetail[] = []): boolean {
  if (request.responseType.includes('id_token')) return granted.includes(OPENID);
  return granted.length > 0 || details.length > 0;
}
