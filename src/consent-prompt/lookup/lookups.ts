import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { GrantItem } from '../../consents/grants/grants.dto.js';
import { signWebhook } from '../../keys/webhook-signature.js';
import type { AuthorizationDetail } from '../../oauth/authorization-detail.js';
import { Refusal } from '../../oauth/refusal.js';
import { Clock, epochSeconds } from '../../platform/clock.js';
import { type Json, parseJson } from '../../platform/json.js';
import { Fetcher, FetchError } from '../../platform/outbound/fetcher.js';
import { Unreadable } from '../../platform/unreadable.js';
import { type Fault, formatPath } from '../../platform/validation/fault.js';
import { readDto } from '../../platform/validation/read-dto.js';
import { visible } from '../../presentation/wording/text.js';
import { LookupDocument } from '../../realms/documents/lookup.document.js';
import { Realm } from '../../realms/realm.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import type { PromptRequest } from '../prompt-request.js';
import { losesReference } from '../terms.js';
import {
  ConfirmAnswer,
  findExcess,
  findMisplacedChoices,
  type Lookup,
  LookupAnswer,
} from './lookup-answer.js';
import { needsLookup } from './triggers.js';

const MOST_FAULTS_LOGGED = 5;

/** Asks the bank what a request stands for. No lock or connection is held meanwhile. */
@Injectable()
export class Lookups {
  private readonly inProgress = new Map<string, Promise<Lookup>>();

  constructor(
    private readonly fetcher: Fetcher,
    private readonly scopePolicy: ScopePolicy,
    private readonly clock: Clock,
  ) {}

  /** Null for a request that needs no lookup. Those who come for one flow at the same moment, as by a double click, share a call. */
  async ask(realm: Realm, flowId: string, request: PromptRequest, locale: string): Promise<Lookup | null> {
    const { lookup } = realm.consent;
    if (!lookup || !needsLookup(realm, request)) return null;
    const key = `${realm.id} ${flowId}`;
    let answer = this.inProgress.get(key);
    if (!answer)
      this.inProgress.set(
        key,
        (answer = this.call(realm, lookup, request, locale).finally(() => this.inProgress.delete(key))),
      );
    return answer;
  }

  /** Asks the bank whether a grant may be made, if it wants to be asked. Anything but its yes is a refusal. */
  async confirm({ id, consent: { lookup } }: Realm, grant: GrantItem): Promise<void> {
    if (!lookup?.confirm) return;
    const { subject, client_id } = grant;
    // Its connection is settled only by the commit.
    const question = {
      type: 'consent.confirm',
      realm: id,
      subject,
      client_id,
      grant: { ...grant, connection_id: null },
    };
    const { dto, faults } = readDto(ConfirmAnswer, parsed(await this.post(lookup, question)));
    if (faults.length > 0) throw invalidAnswer(faults);
    if (dto.refusal !== undefined)
      throw new Refusal('consent_decision.refused', 'the bank has not confirmed the grant', undefined, {
        refusal: visible(dto.refusal),
      });
  }

  private async call(
    realm: Realm,
    lookup: LookupDocument,
    request: PromptRequest,
    locale: string,
  ): Promise<Lookup> {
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
    const answer = { locale, ...this.read(realm, text, authorization_details) };
    if (!losesReference(realm, authorization_details, answer)) return answer;
    return {
      locale,
      refusal: realm.languages.readerFor([locale]).texts.refusal_mixed,
      resolved_details: [],
      choices: [],
    };
  }

  private async post({ url, secret = '' }: LookupDocument, question: object): Promise<string> {
    const body = JSON.stringify(question);
    const headers = signWebhook(secret, randomUUID(), epochSeconds(this.clock.now()), body);
    try {
      return await this.fetcher.waitFor(url, () =>
        this.fetcher.text(url, { owner: 'operator', headers, body }),
      );
    } catch (error) {
      throw error instanceof FetchError ? new Refusal('consent_lookup.unavailable', error.message) : error;
    }
  }

  private read(realm: Realm, text: string, details: AuthorizationDetail[]): Omit<Lookup, 'locale'> {
    const answer = parsed(text);
    const excess = findExcess(answer);
    if (excess) throw invalidAnswer([excess]);
    const { dto, faults } = readDto(LookupAnswer, answer);
    if (faults.length > 0) throw invalidAnswer(faults);
    const { refusal, resolved_details, choices, grant } = dto;
    if (refusal !== undefined) return { refusal, resolved_details: [], choices: [] };

    const ofPlaces = findMisplacedChoices(choices, details);
    if (ofPlaces.length > 0) throw invalidAnswer(ofPlaces);
    try {
      const name = (...index: number[]) => formatPath(['resolved_details', ...index]);
      return {
        resolved_details: this.scopePolicy.checkDetails(realm, resolved_details, name),
        choices,
        grant,
      };
    } catch (error) {
      throw error instanceof Refusal ? invalidAnswer([error.detail]) : error;
    }
  }
}

function parsed(text: string): Json {
  try {
    return parseJson(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    throw error instanceof Unreadable ? invalidAnswer([`it ${error.message}`]) : error;
  }
}

const invalidAnswer = (faults: (Fault | string)[]) =>
  new Refusal(
    'consent_lookup.invalid',
    `the answer is not valid: ${faults.slice(0, MOST_FAULTS_LOGGED).join('; ')}`,
  );
