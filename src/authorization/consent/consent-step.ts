import { Injectable } from '@nestjs/common';
import { Refusal } from '../../oauth/refusal.js';
import { requestedClaims } from '../../oauth/requested-claims.js';
import type { Session } from '../../oauth/session.dto.js';
import { ConsentLedger } from '../../saved-consent/consent-ledger.js';
import type { Question } from '../../saved-consent/decisions.js';
import type { Action } from '../actions.dto.js';
import type { ConsentAsked, Person, Turn } from '../authorization.js';
import { AuthorizationStore } from '../authorization.store.js';
import type { ConsentBody } from '../authorizations.dto.js';
import { Conclusions, type Recording } from '../conclusions.js';
import { ConsentAsker } from './consent-asker.js';
import { ConsentReader } from './consent-reader.js';

/** From a signed-in person to `issue`: without asking where that is allowed, and otherwise by asking. */
@Injectable()
export class ConsentStep {
  constructor(
    private readonly asker: ConsentAsker,
    private readonly reader: ConsentReader,
    private readonly ledger: ConsentLedger,
    private readonly conclusions: Conclusions,
    private readonly store: AuthorizationStore,
  ) {}

  async begin(turn: Turn, person: Person, session: Session): Promise<Action> {
    const { realm, authorization, request } = turn;
    const { prompt } = request.requirements;
    const unasked = prompt.includes('consent') ? undefined : await this.issueUnasked(turn, person);
    if (unasked) return unasked;
    if (prompt.includes('none'))
      throw new Refusal('consent.required', 'prompt is none, and no saved consent covers the request');

    const { asked, redirect_to } = await this.asker.ask(turn, session);
    await this.store.move(realm, authorization, {
      step: 'consent',
      person,
      scopes: request.scopes,
      claims: request.claims,
      consent: asked,
    });
    return {
      action: 'consent',
      allowed: true,
      id: authorization.id,
      redirect_to,
      csrf: asked.csrf,
      resource: request.targets.resource,
      ...asked.view,
    };
  }

  async finish(turn: Turn, person: Person, asked: ConsentAsked, body: ConsentBody): Promise<Action> {
    const { answer, ...circumstances } = await this.reader.read(turn, asked, body);
    if ('error' in answer) throw await this.conclusions.refuse(turn, answer.error, answer);

    const question = questionOf(turn, person);
    const scopes = answer.granted && isOfUse(turn, answer.granted) ? answer.granted : undefined;
    const decision = {
      ...question,
      realm: turn.realm,
      granted: scopes && { ...question.requested, scopes },
      save: scopes !== undefined && answer.save,
      authorization_details: turn.request.targets.authorization_details,
      ...circumstances,
    };
    const record: Recording = (tx) => this.ledger.decide(tx, [decision]);
    if (scopes) return this.conclusions.issue(turn, person, scopes, record);
    throw await this.conclusions.refuse(
      turn,
      new Refusal('consent.denied', 'the person denied the request, or allowed too little of it'),
      { record },
    );
  }

  private async issueUnasked(turn: Turn, person: Person): Promise<Action | undefined> {
    const { realm, client, request } = turn;
    if (request.targets.authorization_details) return undefined;
    // The response type `none` gives the client nothing to consent to.
    if (client.document.implied_consent || request.responseType.includes('none'))
      return this.conclusions.issue(turn, person, request.scopes);
    return this.ledger.reusing(realm, questionOf(turn, person), (record) =>
      this.conclusions.issue(turn, person, request.scopes, record),
    );
  }
}

const questionOf = ({ client, authorization, request }: Turn, { subject }: Person): Question => ({
  subject,
  client_id: client.id,
  requested: { scopes: authorization.scopes ?? request.scopes, claims: requestedClaims(request.claims) },
});

/** A grant of nothing, or of an ID token without `openid`, is a denial. */
function isOfUse({ request }: Turn, granted: string[]): boolean {
  if (request.responseType.includes('id_token')) return granted.includes('openid');
  return granted.length > 0 || request.targets.authorization_details !== undefined;
}
