import { Body, Controller, Param, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Clients } from '../clients/clients.js';
import type { RefusalDocument } from '../oauth/evaluation.dto.js';
import { Evaluation } from '../oauth/evaluation.js';
import { logRefusal } from '../oauth/refusal.filters.js';
import { words } from '../oauth/words.js';
import { sha256 } from '../platform/secrets.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { ConsentToAsk, Decided, DecisionBody, InvalidDetails, OpenBody } from './headless.dto.js';
import { PromptFlow } from './prompt-flow.js';
import { readReference } from './reference.js';
import { withLogo } from './view.js';

const holderOf = ({ browser_id = '' }: { browser_id?: string }) => sha256(`headless ${browser_id}`);

/** Consent for a team with its own front end. */
@Controller('v1/realms/:realm/consent-requests')
@ApiTags('Consent')
export class HeadlessController {
  constructor(
    private readonly clients: Clients,
    private readonly flow: PromptFlow,
  ) {}

  /** Open a consent request for a front end of your own */
  @Evaluation('open', [{ title: 'OpenedConsent', of: [ConsentToAsk, InvalidDetails] }])
  async open(
    @CurrentRealm() realm: Realm,
    @Body() body: OpenBody,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<ConsentToAsk | (RefusalDocument & Partial<InvalidDetails>)> {
    const locales = [body.locales].flat().flatMap((list) => words(list));
    const { prompt, handoff } = await this.flow.open(realm, readReference(body), {
      holders: [holderOf(body)],
      locales,
    });
    const { id, request, page, decide_by } = prompt;
    if (request.invalid_details) logRefusal(reply, request.invalid_details);
    const result = request.invalid_details ?? {
      allowed: true,
      expires_at: decide_by,
      session_properties: request.session_properties,
      ...withLogo(page.view, await this.clients.find(realm, request.client_id)),
    };
    return { id, ...result, ...handoff };
  }

  /** Decide it */
  @Evaluation(':id/decision', [{ title: 'Handoff', of: [Decided, InvalidDetails] }])
  async decide(
    @CurrentRealm() realm: Realm,
    @Param('id') id: string,
    @Body() body: DecisionBody,
  ): Promise<Decided | InvalidDetails> {
    const prompt = await this.flow.find(realm, id, holderOf(body));
    const handoff = await this.flow.decide(realm, prompt, {
      allow: body.decision,
      scopes: body.scopes,
      save: body.save_consent,
      choices: body.choices,
      declined_details: body.declined_details,
    });
    return { ...(prompt.request.invalid_details ?? { allowed: true }), ...handoff };
  }
}
