import type { ClaimsParameter } from '../oauth/claims-parameter.js';
import type { Parameters } from '../oauth/parameters.js';
import type { JsonObject } from '../platform/json.js';
import type { Resolved } from '../request-objects/request-objects.js';
import type { AuthorizationRequest } from './request/request-checker.js';
import type { Addressee } from './response/response-encoder.js';

/** What the authorization server has last been asked to do. */
export type Step = 'authenticate' | 'consent' | 'issue';

/** A session, without its id, which may be the cookie itself. */
export interface Person {
  subject: string;
  session_digest: string;
  auth_time?: number;
  journey?: string | null;
  acr?: string;
  amr?: string[];
}

export interface ConsentAsked {
  prompt_id: string;
  csrf: string;
  /** The name of the other consent service that was asked, if one was. */
  agent?: string;
}

/** An authorization in progress, as it is stored between steps. */
export interface Authorization {
  id: string;
  /** Absent until it has been stored. */
  step?: Step;
  client_id: string;
  /** Of the client's document that the request was first accepted under. */
  revision?: number;
  params: JsonObject;
  /** How the request came, for a client or realm that becomes stricter meanwhile. */
  rules: Resolved['rules'];
  signed: boolean;
  pushed_uri?: string;
  /** As it was first found. A client's default could change, and the page has named its host. */
  redirect_uri?: string;
  started_at: number;
  /** The request came with a decision. If that cannot be taken, it may have been a denial, so nothing is issued unasked. */
  must_ask?: true;
  /** The subject of `id_token_hint`. */
  hinted_subject?: string;
  /** While authenticating, whose session is being replaced; afterwards, who is signed in. */
  person?: Person;
  /** Those that were put to the person, and at `issue` those that were granted. */
  scopes?: string[];
  claims?: ClaimsParameter;
  consent?: ConsentAsked;
  /** At `issue`: what has been granted. */
  grant_id?: string;
}

/** One step's view of an authorization: its request, checked against the realm and the client as they are now. */
export interface Context extends Addressee {
  authorization: Authorization;
  params: Parameters;
  request: AuthorizationRequest;
}
