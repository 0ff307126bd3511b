import { Injectable } from '@nestjs/common';
import { PING_SIGNING_ALGS } from '../../keys/algorithms.js';
import { isEncrypted, readSignedJwt } from '../../keys/jose/compact.js';
import { decrypt } from '../../keys/jose/decrypt.js';
import { JoseFault, refusing } from '../../keys/jose/jose-fault.js';
import { verifySignature } from '../../keys/jose/verify.js';
import { PeerKeyProvider, type PeerKeys } from '../../keys/peer/peer-key.provider.js';
import { Refusal } from '../../oauth/refusal.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import type { JsonObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { agentFor } from '../../realms/agent.js';
import type { Realm } from '../../realms/realm.js';
import { outcomeOf } from '../../remote-consent/choice.js';
import { OwnPage } from '../../remote-consent/own-page.js';
import type { Decision } from '../../saved-consent/decisions.js';
import type { ConsentAsked, Turn } from '../authorization.js';
import type { ConsentBody } from '../authorizations.dto.js';
import { checkCsrf, type ConsentAnswer, readConsentResponse } from './consent-response.js';

/** An answer, with the circumstances in which it was given. */
export type Reading = { answer: ConsentAnswer } & Pick<
  Decision,
  'shown' | 'shown_lifetime_seconds' | 'made_at'
>;

/** Reads what came back from whichever page asked the person, and what that page showed. */
@Injectable()
export class ConsentReader {
  constructor(
    private readonly ownPage: OwnPage,
    private readonly peerKeys: PeerKeyProvider,
    private readonly clock: Clock,
  ) {}

  async read(turn: Turn, asked: ConsentAsked, body: ConsentBody): Promise<Reading> {
    const { realm, client } = turn;
    const token = body.consent_response;
    if (token === undefined)
      return {
        answer: readForm(turn, asked, body),
        shown: asked.view,
        shown_lifetime_seconds: asked.saved_lifetime_seconds,
      };

    const agent = asked.agent === undefined ? undefined : agentFor(realm, client);
    const keys = agent ? this.peerKeys.keysOf(agent.keys) : realm.keys.asPeer();
    const claims = await refusing(
      (fault) => `consent_response.${fault}`,
      () => unwrap(realm, keys, token),
    );
    const answer = readConsentResponse(turn, asked, claims, epochSeconds(this.clock.now()));
    const page = asked.page_request_id ? await this.ownPage.opened(realm, asked.page_request_id) : undefined;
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
}

async function unwrap(realm: Realm, keys: PeerKeys, token: string): Promise<JsonObject> {
  const jwt = readSignedJwt(isEncrypted(token) ? await decrypt(token, realm.keys, keys.secret) : token);
  if (!PING_SIGNING_ALGS.includes(jwt.header.alg))
    throw new JoseFault('algorithm', `alg ${quote(jwt.header.alg)} is not accepted`);
  await verifySignature(jwt, keys);
  return jwt.claims;
}

/** As in Ping, `csrf` may be the session's id, and any decision but `allow` denies. */
function readForm(
  { authorization }: Turn,
  { agent, csrf, view }: ConsentAsked,
  body: ConsentBody,
): ConsentAnswer {
  if (agent !== undefined)
    throw new Refusal('consent_response.required', `consent was handed to the agent ${quote(agent)}`);
  checkCsrf(body.csrf, [csrf, body.session.id]);
  const requested = authorization.scopes ?? [];
  return outcomeOf(requested, view, {
    allow: body.decision === 'allow' || body.decision === true,
    scopes: body.scopes ?? requested,
    save: body.save_consent === 'on' || body.save_consent === true,
  });
}
