import { Injectable } from '@nestjs/common';
import { Connections } from '../../connections/connections.js';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { Refusal } from '../../oauth/refusal.js';
import { requestedClaims } from '../../oauth/requested-claims.js';
import type { Session } from '../../oauth/session.dto.js';
import { OPENID } from '../../oauth/special-scopes.js';
import { Transactions } from '../../platform/database/transactions.js';
import { agentFor } from '../../realms/agent.js';
import { type Outcome, transactionOf } from '../../remote-consent/choice.js';
import { withLogo } from '../../remote-consent/consent-view.js';
import { grantedWith } from '../../saved-consent/coverage.js';
import type { Question } from '../../saved-consent/decisions.js';
import type { Action } from '../actions.dto.js';
import type { ConsentAsked, Person, Turn } from '../authorization.js';
import { AuthorizationStore } from '../authorization.store.js';
import type { ConsentBody } from '../authorizations.dto.js';
import { Conclusions, type Recording } from '../conclusions.js';
import { ConsentAsker } from './consent-asker.js';
import { type Circumstances, ConsentReader } from './consent-reader.js';
import type { EarlyDecision } from './early-decision.js';
import { asksBank, isTransaction, mayRememberIn } from './remembering.js';

/** A decision that came with the request was made on the server's own page, or on none. */
const NOT_SHOWN_HERE: Circumstances = { shown: {} };

/** From a signed-in person to `issue`: without asking where that is allowed, and otherwise by asking. */
@Injectable()
export class ConsentStep {
  constructor(
    private readonly asker: ConsentAsker,
    private readonly reader: ConsentReader,
    private readonly connections: Connections,
    private readonly conclusions: Conclusions,
    private readonly store: AuthorizationStore,
    private readonly transactions: Transactions,
  ) {}

  async begin(turn: Turn, person: Person, session: Session, early?: EarlyDecision): Promise<Action> {
    const { realm, client, authorization, request } = turn;
    // Only an agent's own answer can allow, and nobody can allow what the bank has yet to say.
    if (early?.allow && !agentFor(realm, client) && !asksBank(turn)) {
      const all = {
        granted: request.scopes,
        details: request.targets.authorization_details,
        save: early.save,
      };
      return this.conclude(turn, person, all, NOT_SHOWN_HERE);
    }

    const { prompt } = request.requirements;
    const mustAsk = prompt.includes('consent') || (authorization.must_ask && !early);
    const unasked = mustAsk ? undefined : await this.issueUnasked(turn, person);
    if (unasked) return unasked;
    if (prompt.includes('none'))
      throw new Refusal('consent.required', 'prompt is none, and no saved consent covers the request');

    const { asked, redirect_to, complete } = await this.asker.ask(turn, session);
    await this.transactions.run(async (tx) => {
      if (complete && !(await complete(tx)))
        throw new Refusal('authorization.unknown', 'its person has been erased');
      const { scopes, claims } = request;
      await this.store.move(
        realm,
        authorization,
        { step: 'consent', person, scopes, claims, consent: asked },
        tx,
      );
    });
    return {
      action: 'consent',
      allowed: true,
      id: authorization.id,
      redirect_to,
      csrf: asked.csrf,
      ...withLogo(realm, asked.view),
    };
  }

  async finish(turn: Turn, person: Person, asked: ConsentAsked, body: ConsentBody): Promise<Action> {
    const { answer, ...circumstances } = await this.reader.read(turn, asked, body);
    if ('error' in answer) throw await this.conclusions.refuse(turn, answer.error);
    return this.conclude(turn, person, answer, circumstances);
  }

  /** A denial needs no stronger login than the session that it comes from. */
  denyEarly(turn: Turn, person: Person): Promise<Action> {
    return this.conclude(turn, person, { save: false }, NOT_SHOWN_HERE);
  }

  private async conclude(
    turn: Turn,
    person: Person,
    answer: Outcome,
    circumstances: Circumstances,
  ): Promise<Action> {
    const question = questionOf(turn, person);
    const scopes =
      answer.granted && isOfUse(turn, answer.granted, answer.details) ? answer.granted : undefined;
    const offer = { ...turn.request.targets, lookup: turn.authorization.consent?.lookup };
    const decision = {
      ...question,
      realm: turn.realm,
      granted: scopes && grantedWith(question.requested, scopes),
      save: scopes !== undefined && answer.save && mayRememberIn(turn),
      transaction: transactionOf(offer, scopes ? answer : {}),
      ...circumstances,
    };
    const record: Recording = async (tx) => (await this.connections.decide(tx, [decision]))[0];
    if (scopes) return this.conclusions.issue(turn, person, { scopes, details: answer.details }, record);
    throw await this.conclusions.refuse(
      turn,
      new Refusal('consent.denied', 'the person denied the request, or allowed too little of it'),
      record,
    );
  }

  private async issueUnasked(turn: Turn, person: Person): Promise<Action | undefined> {
    const { realm, client, request } = turn;
    if (isTransaction(turn)) return undefined;
    // The response type `none` gives the client nothing to consent to.
    if (request.responseType.includes('none')) return this.conclusions.issue(turn, person, request);

    const question = questionOf(turn, person);
    if (client.document.implied_consent)
      return this.conclusions.issue(turn, person, request, (tx) =>
        this.connections.addUnasked(tx, realm, question),
      );
    if (!mayRememberIn(turn)) return undefined;
    return this.connections.reusing(realm, question, (record) =>
      this.conclusions.issue(turn, person, request, record),
    );
  }
}

const questionOf = ({ client, authorization, request }: Turn, { subject }: Person): Question => ({
  subject,
  client_id: client.id,
  requested: { scopes: authorization.scopes ?? request.scopes, claims: requestedClaims(request.claims) },
});

/** A grant of nothing, or of an ID token without `openid`, is a denial. */
function isOfUse({ request }: Turn, granted: string[], details: AuthorizationDetail[] = []): boolean {
  if (request.responseType.includes('id_token')) return granted.includes(OPENID);
  return granted.length > 0 || details.length > 0;
}
