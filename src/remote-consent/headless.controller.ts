import { Body, Controller, Param, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { RefusalDocument } from '../oauth/evaluation.dto.js';
import { Evaluation } from '../oauth/evaluation.js';
import { logRefusal } from '../oauth/refusal.filters.js';
import { words } from '../oauth/words.js';
import { sha256 } from '../platform/secrets.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { ConsentFlow } from './consent-flow.js';
import { withLogo } from './consent-view.js';
import { ConsentToAsk, Decided, DecisionBody, InvalidDetails, OpenBody } from './headless.dto.js';
import { readReference } from './request/reference.js';

const holderOf = ({ browser_id = '' }: { browser_id?: string }) => sha256(`headless ${browser_id}`);

/** Consent for a team with its own front end. */
@Controller('v1/realms/:realm/consent-requests')
@ApiTags('Consent')
export class HeadlessController {
  constructor(private readonly flow: ConsentFlow) {}

  /** Open a consent request for a front end of your own */
  @Evaluation('open', [{ title: 'OpenedConsent', of: [ConsentToAsk, InvalidDetails] }])
  async open(
    @CurrentRealm() realm: Realm,
    @Body() body: OpenBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ConsentToAsk | (RefusalDocument & Partial<InvalidDetails>)> {
    const locales = [body.locales].flat().flatMap((list) => words(list));
    const { request, view, decide_by, handoff } = await this.flow.open(realm, readReference(body), {
      holders: [holderOf(body)],
      locales,
    });
    if (request.invalid_details) logRefusal(reply, request.invalid_details);
    const result = request.invalid_details ?? {
      allowed: true,
      expires_at: decide_by,
      session_properties: request.session_properties,
      ...withLogo(realm, view),
    };
    return { id: request.id, ...result, ...handoff };
  }

  /** Decide it */
  @Evaluation(':id/decision', [{ title: 'Handoff', of: [Decided, InvalidDetails] }])
  async decide(
    @CurrentRealm() realm: Realm,
    @Param('id') id: string,
    @Body() body: DecisionBody,
  ): Promise<Decided | InvalidDetails> {
    const choice = {
      allow: body.decision,
      scopes: body.scopes,
      save: body.save_consent,
      choices: body.choices,
      declined_details: body.declined_details,
    };
    const { request, handoff } = await this.flow.decide(realm, id, holderOf(body), () => choice);
    return { ...(request.invalid_details ?? { allowed: true }), ...handoff };
  }
}
