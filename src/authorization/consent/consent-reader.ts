import { Injectable } from '@nestjs/common';
import { narrowedTo, PING_SIGNING_ALGS } from '../../keys/algorithms.js';
import { isEncrypted, readSignedJwt } from '../../keys/jose/compact.js';
import { decrypt } from '../../keys/jose/decrypt.js';
import { JoseFault, refusing } from '../../keys/jose/jose-fault.js';
import { verifySignature } from '../../keys/jose/verify.js';
import { PeerKeyProvider, type PeerKeys } from '../../keys/peer/peer-key.provider.js';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { Refusal } from '../../oauth/refusal.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import type { JsonObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { agentFor } from '../../realms/agent.js';
import type { Realm } from '../../realms/realm.js';
import { type Outcome, outcomeOf } from '../../remote-consent/choice.js';
import { type Offer, type Selection, selectionOf } from '../../remote-consent/lookup/selection.js';
import { OwnPage } from '../../remote-consent/own-page.js';
import type { Decision } from '../../saved-consent/decisions.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import type { ConsentAsked, Turn } from '../authorization.js';
import type { ConsentBody } from '../authorizations.dto.js';
import {
  checkCsrf,
  type ConsentAnswer,
  readConsentResponse,
  readGrantedDetails,
} from './consent-response.js';
import { choiceIn } from './early-decision.js';

export type Circumstances = Pick<Decision, 'shown' | 'shown_lifetime_seconds' | 'made_at'>;

/** An answer, with the circumstances in which it was given. */
export type Reading = { answer: ConsentAnswer } & Circumstances;

/** Reads what came back from whichever page asked the person, and what that page showed. */
@Injectable()
export class ConsentReader {
  constructor(
    private readonly ownPage: OwnPage,
    private readonly scopePolicy: ScopePolicy,
    private readonly peerKeys: PeerKeyProvider,
    private readonly clock: Clock,
  ) {}

  async read(turn: Turn, asked: ConsentAsked, body: ConsentBody): Promise<Reading> {
    const { realm, client } = turn;
    const token = body.consent_response;
    const page = asked.page_request_id ? await this.ownPage.opened(realm, asked.page_request_id) : undefined;
    if (token === undefined) {
      if (page?.answer)
        throw new Refusal('consent_response.required', "the person has already decided on Consentry's page");
      return {
        answer: this.readForm(turn, asked, body),
        shown: asked.view,
        shown_lifetime_seconds: asked.saved_lifetime_seconds,
      };
    }

    const agent = asked.agent === undefined ? undefined : agentFor(realm, client);
    const keys = agent ? this.peerKeys.keysOf(agent.keys) : realm.keys.asPeer();
    const demands = agent?.document.response;
    if (demands?.require_encrypted && !isEncrypted(token))
      throw new Refusal(
        'consent_response.encryption_required',
        "the agent's response.require_encrypted is set, and the response is not encrypted",
      );
    const claims = await refusing(
      (fault) => `consent_response.${fault}`,
      () => unwrap(realm, keys, token, demands?.signing_alg),
    );
    const read = readConsentResponse(turn, asked, claims, epochSeconds(this.clock.now()));
    const answer =
      'error' in read || !read.granted ? read : { ...read, ...this.selectionIn(turn, asked, claims) };
    if (page?.answer)
      return {
        answer,
        shown: page.view,
        shown_lifetime_seconds: page.request.remembering?.seconds,
        made_at: page.answer.at,
      };
    // Another service's clock is not ours, so all that is known is that the person decided after being asked.
    const made_at = new Date(asked.at ?? turn.authorization.started_at * 1000);
    return {
      answer,
      shown: { remote_consent_agent: asked.agent },
      shown_lifetime_seconds: asked.saved_lifetime_seconds,
      made_at,
    };
  }

  /** As in Ping, `csrf` may be the session's id. */
  private readForm(turn: Turn, asked: ConsentAsked, body: ConsentBody): Outcome {
    if (asked.agent !== undefined)
      throw new Refusal('consent_response.required', `consent was handed to the agent ${quote(asked.agent)}`);
    checkCsrf(body.csrf, [asked.csrf, body.session.id]);
    const requested = turn.authorization.scopes ?? [];
    const { scopes = requested, choices, declined_details } = body;
    const choice = { ...choiceIn(body), scopes, choices, declined_details };
    return outcomeOf(requested, offerOf(turn, asked), choice, this.detailCheck(turn));
  }

  /** Our own page has signed the ids that were picked. Another service returns whole details. */
  private selectionIn(turn: Turn, asked: ConsentAsked, claims: JsonObject): Selection {
    if (asked.agent === undefined) return selectionOf(offerOf(turn, asked), claims, this.detailCheck(turn));
    return { details: readGrantedDetails(this.scopePolicy, turn, claims.authorization_details) };
  }

  private detailCheck({ realm }: Turn): (detail: AuthorizationDetail) => void {
    return (detail) => this.scopePolicy.checkDetails(realm, [detail]);
  }
}

const offerOf = ({ request }: Turn, { view, lookup }: ConsentAsked): Offer => ({
  ...request.targets,
  view,
  lookup,
});

async function unwrap(realm: Realm, keys: PeerKeys, token: string, onlyAlg?: string): Promise<JsonObject> {
  const jwt = readSignedJwt(
    isEncrypted(token) ? await decrypt(token, realm.keys, keys, 'consent response') : token,
  );
  if (!narrowedTo(PING_SIGNING_ALGS, onlyAlg).includes(jwt.header.alg)) {
    const why = onlyAlg ? `; the agent's response.signing_alg is ${onlyAlg}` : '';
    throw new JoseFault('algorithm', `alg ${quote(jwt.header.alg)} is not accepted${why}`);
  }
  await verifySignature(jwt, keys, 'consent response');
  return jwt.claims;
}
