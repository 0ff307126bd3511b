import { Controller, Get, HttpCode, Post, Req, Res, UseFilters } from '@nestjs/common';
import { ApiQuery, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { acceptedLanguages } from '../../oauth/locales.js';
import { logRefusal, reportRefusal } from '../../oauth/refusal.filters.js';
import { Access } from '../../platform/http/access.js';
import { PublicUrl } from '../../platform/http/public-url.js';
import { AnswersWithPage, TakesForm } from '../../platform/openapi/decorators.js';
import { checkNotPrefetch } from '../../presentation/page/prefetch.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { ErrorPageFilter } from '../../realms/error-page.filter.js';
import { Realm } from '../../realms/realm.js';
import { NotGranted } from '../not-granted.js';
import { PromptFlow } from '../prompt-flow.js';
import type { OpenedPrompt } from '../prompt.js';
import { readReference } from '../reference.js';
import { BrowserBinding } from './browser-binding.js';
import { DecisionForm } from './decision-form.js';
import { type ConsentForm, Pages } from './pages.js';

@Controller('realms/:realm/consent')
@ApiTags('Public')
@UseFilters(ErrorPageFilter)
export class PageController {
  constructor(
    private readonly flow: PromptFlow,
    private readonly binding: BrowserBinding,
    private readonly pages: Pages,
    private readonly publicUrl: PublicUrl,
  ) {}

  /** The consent page */
  @Get()
  @ApiQuery({ name: 'consent_request', type: String, required: false })
  @ApiQuery({ name: 'consent_request_uri', type: String, required: false })
  @AnswersWithPage()
  @Access('public')
  async show(
    @CurrentRealm() realm: Realm,
    @Req() http: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    checkNotPrefetch(http.headers, 'consent_request.prefetch');
    const { prompt, handoff } = await this.flow.open(realm, readReference(http.query as object), {
      holders: this.binding.identify(http, reply),
      locales: acceptedLanguages(http.headers['accept-language']),
    });
    if (prompt.request.invalid_details) logRefusal(reply, prompt.request.invalid_details);
    if (handoff) this.pages.handoff(reply, realm, prompt.page.view, handoff, prompt.response !== null);
    else await this.pages.consent(reply, realm, prompt.page.view, this.formOf(prompt));
  }

  /** The page's own form. It gives a form that posts consent_response to the server. */
  @Post()
  @TakesForm({ request_id: '…', form_token: '…', decision: 'allow', scope: 'read', save_consent: 'on' })
  @AnswersWithPage()
  @HttpCode(200)
  @Access('public')
  async submit(
    @CurrentRealm() realm: Realm,
    @Req() http: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const form = new DecisionForm(http.body);
    const holder = this.binding.submitter(http, form.requestId, form.token);
    const prompt = await this.flow.find(realm, form.requestId, holder);
    const { view } = prompt.page;
    const sent = form.answerTo(view);
    try {
      this.pages.handoff(reply, realm, view, await this.flow.decide(realm, prompt, sent));
    } catch (error) {
      if (!(error instanceof NotGranted)) throw error;
      reportRefusal(error, reply);
      // It has a refusal by now, if nothing can be granted any more.
      const { page } = await this.flow.find(realm, form.requestId, holder);
      await this.pages.consent(reply, realm, page.view, this.formOf(prompt), { sent, error });
    }
  }

  private formOf({ realm_id, id, holder }: OpenedPrompt): ConsentForm {
    return {
      action: `${this.publicUrl.prefix}/realms/${realm_id}/consent`,
      requestId: id,
      token: this.binding.formToken(holder, id),
    };
  }
}
