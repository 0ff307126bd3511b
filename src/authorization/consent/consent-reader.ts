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
import type { ConsentView } from '../../presentation/consent-view.dto.js';
import { agentFor } from '../../realms/agent.js';
import type { Realm } from '../../realms/realm.js';
import { outcomeOf } from '../../remote-consent/choice.js';
import { OwnPage } from '../../remote-consent/own-page.js';
import type { ShownElsewhere } from '../../saved-consent/history/history.dto.js';
import type { ConsentAsked, Turn } from '../authorization.js';
import type { ConsentBody } from '../authorizations.dto.js';
import { checkCsrf, type ConsentAnswer, readConsentResponse } from './consent-response.js';

/** Reads what came back from whichever page asked the person, and what that page showed. */
@Injectable()
export class ConsentReader {
  constructor(
    private readonly ownPage: OwnPage,
    private readonly peerKeys: PeerKeyProvider,
    private readonly clock: Clock,
  ) {}

  async read(
    turn: Turn,
    asked: ConsentAsked,
    body: ConsentBody,
  ): Promise<{ answer: ConsentAnswer; shown: ConsentView | ShownElsewhere }> {
    const { realm, client } = turn;
    const token = body.consent_response;
    if (token === undefined) return { answer: readForm(turn, asked, body), shown: asked.view };

    const agent = asked.agent === undefined ? undefined : agentFor(realm, client);
    const keys = agent ? this.peerKeys.keysOf(agent.keys) : realm.keys.asPeer();
    const claims = await refusing(
      (fault) => `consent_response.${fault}`,
      () => unwrap(realm, keys, token),
    );
    const answer = readConsentResponse(turn, asked, claims, epochSeconds(this.clock.now()));
    const shown = asked.page_request_id && (await this.ownPage.shown(realm, asked.page_request_id));
    return { answer, shown: typeof shown === 'object' ? shown : { remote_consent_agent: asked.agent } };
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
