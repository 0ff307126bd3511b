import { Injectable } from '@nestjs/common';
import { randomUUID } from 'node:crypto';
import { webhookHeaders } from '../../keys/webhook-signature.js';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { Refusal } from '../../oauth/refusal.js';
import { requestedClaims } from '../../oauth/requested-claims.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import { type Json, JsonError, type JsonObject, parseJson } from '../../platform/json.js';
import { Fetcher, FetchError } from '../../platform/outbound/fetcher.js';
import { readDto } from '../../platform/validation/read-dto.js';
import { LookupDocument } from '../../realms/documents/lookup.document.js';
import { Realm } from '../../realms/realm.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import type { RequestContent } from '../request/consent-request.js';
import { type Lookup, LookupAnswer, misplaced } from './lookup-answer.js';

/** As much of a request as decides whether the bank is asked. */
interface Asked {
  scopes: { name: string }[];
  claims: JsonObject;
  authorization_details?: AuthorizationDetail[];
}

export function needsLookup(
  { consent: { lookup } }: Realm,
  { scopes, claims, authorization_details = [] }: Asked,
): boolean {
  return (
    lookup !== undefined &&
    (requestedClaims(claims).some(({ name }) => lookup.claims.includes(name)) ||
      scopes.some(({ name }) => lookup.scope_prefixes.some((prefix) => name.startsWith(prefix))) ||
      authorization_details.some(({ type }) => lookup.types.includes(type)))
  );
}

const MOST_FAULTS_LOGGED = 5;

/** Asks the bank what a request stands for. No lock or connection is held meanwhile. */
@Injectable()
export class Lookups {
  constructor(
    private readonly fetcher: Fetcher,
    private readonly scopePolicy: ScopePolicy,
    private readonly clock: Clock,
  ) {}

  /** Undefined for a request that needs no lookup. */
  async ask(realm: Realm, request: RequestContent, locale: string): Promise<Lookup | undefined> {
    const { lookup } = realm.consent;
    if (!lookup || !needsLookup(realm, request)) return undefined;
    const {
      subject,
      client_id,
      scopes,
      claims,
      authorization_details = [],
      session_properties = {},
    } = request;
    const text = await this.post(lookup, {
      type: 'consent.lookup',
      realm: realm.id,
      subject,
      client_id,
      locale,
      scopes: scopes.map(({ name }) => name),
      claims,
      authorization_details,
      session_properties,
    });
    return { locale, ...this.read(realm, text, authorization_details) };
  }

  private async post({ url, secret = '' }: LookupDocument, question: object): Promise<string> {
    const body = JSON.stringify(question);
    const headers = webhookHeaders(secret, randomUUID(), epochSeconds(this.clock.now()), body);
    try {
      return await this.fetcher.waitFor(url, () =>
        this.fetcher.text(url, { owner: 'operator', headers, body }),
      );
    } catch (error) {
      throw error instanceof FetchError ? new Refusal('consent_lookup.unavailable', error.message) : error;
    }
  }

  private read(realm: Realm, text: string, details: AuthorizationDetail[]): Omit<Lookup, 'locale'> {
    const { dto, faults } = readDto(LookupAnswer, parsed(text));
    if (faults.length > 0) throw invalidAnswer(faults);
    const { refusal, resolved_details, choices } = dto;
    if (refusal !== undefined) return { refusal, resolved_details: [], choices: [] };

    const ofPlaces = misplaced(choices, details);
    if (ofPlaces.length > 0) throw invalidAnswer(ofPlaces);
    try {
      return { resolved_details: this.scopePolicy.checkDetails(realm, resolved_details), choices };
    } catch (error) {
      throw error instanceof Refusal
        ? invalidAnswer([error.detail.replace('authorization_details', 'resolved_details')])
        : error;
    }
  }
}

function parsed(text: string): Json {
  try {
    return parseJson(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw error instanceof JsonError ? invalidAnswer([`it ${error.message}`]) : error;
  }
}

const invalidAnswer = (faults: string[]) =>
  new Refusal(
    'consent_lookup.invalid',
    `the answer is not valid: ${faults.slice(0, MOST_FAULTS_LOGGED).join('; ')}`,
  );
