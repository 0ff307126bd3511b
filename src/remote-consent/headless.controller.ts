import { Controller, Param, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Evaluation } from '../oauth/evaluation.js';
import { logRefusal } from '../oauth/refusal.filters.js';
import type { RefusalDocument } from '../oauth/refusal.js';
import { words } from '../oauth/words.js';
import { ValidBody } from '../platform/http/input.js';
import { LIMITS } from '../platform/limits.js';
import { sha256 } from '../platform/secrets.js';
import { anyText, type Check, described, flag, identifier, listOf } from '../platform/validation/checks.js';
import { Is, Required } from '../platform/validation/document.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { ConsentFlow, type Handoff } from './consent-flow.js';
import type { ConsentView } from './consent-view.js';
import { readReference } from './request/reference.js';

const wordsOrList: Check = described({ type: ['array', 'string'], items: { type: 'string' } }, (value) =>
  typeof value === 'string' ? [] : listOf(anyText)(value),
);

class HeadlessBody {
  /** The front end's own name for the browser. With it, a request belongs to the first browser, as on the page. */
  @Is(identifier) browser_id?: string;
}

class OpenBody extends HeadlessBody {
  @Is(anyText) consent_request?: string;
  @Is(anyText) consent_request_uri?: string;
  @Is(wordsOrList) locales: string | string[] = [];
}

class DecisionBody extends HeadlessBody {
  @Required() @Is(flag) decision!: boolean;
  @Is(listOf(anyText, LIMITS.scopes)) scopes: string[] = [];
  @Is(flag) save_consent = false;
}

type Opening = { id: string } & Partial<Handoff> &
  (RefusalDocument | ({ allowed: true; expires_at: Date } & ConsentView));

const holderOf = ({ browser_id = '' }: HeadlessBody) => sha256(`headless ${browser_id}`);

/** Consent for a team with its own front end. */
@Controller('v1/realms/:realm/consent-requests')
export class HeadlessController {
  constructor(private readonly flow: ConsentFlow) {}

  @Evaluation('open')
  async open(
    @CurrentRealm() realm: Realm,
    @ValidBody(OpenBody) body: OpenBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Opening> {
    const locales = [body.locales].flat().flatMap((list) => words(list));
    const { request, view, decide_by, handoff } = await this.flow.open(realm, readReference(body), {
      holders: [holderOf(body)],
      locales,
    });
    if (request.invalid_details) logRefusal(reply, request.invalid_details);
    const result = request.invalid_details ?? { allowed: true, expires_at: decide_by, ...view };
    return { id: request.id, ...result, ...handoff };
  }

  @Evaluation(':id/decision')
  async decide(
    @CurrentRealm() realm: Realm,
    @Param('id') id: string,
    @ValidBody(DecisionBody) body: DecisionBody,
  ): Promise<(RefusalDocument | { allowed: true }) & Handoff> {
    const choice = { allow: body.decision, scopes: body.scopes, save: body.save_consent };
    const { request, handoff } = await this.flow.decide(realm, id, holderOf(body), choice);
    return { ...(request.invalid_details ?? { allowed: true }), ...handoff };
  }
}
