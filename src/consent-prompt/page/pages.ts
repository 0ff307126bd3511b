import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Clients } from '../../clients/clients.js';
import type { ConsentView } from '../../presentation/consent-view.dto.js';
import { hashSource, ONLY_TO_US, PageLayout, templatesIn } from '../../presentation/page/page-layout.js';
import type { Realm } from '../../realms/realm.js';
import type { Handoff } from '../prompt-flow.js';
import { withLogo } from '../view.js';
import { type Attempt, stateAfter, stateAtFirst } from './form-state.js';

export interface ConsentForm {
  action: string;
  requestId: string;
  token: string;
}

const SUBMIT_SCRIPT = 'document.forms[0].submit()';

/** No form-action here: Chrome would apply it to the server's redirect onward to the client. */
const SUBMITS_ITSELF = `script-src ${hashSource(SUBMIT_SCRIPT)}`;

/** The pages of remote consent: the question or the bank's refusal, and the way back to the server. */
@Injectable()
export class Pages {
  private readonly templates = templatesIn(new URL('templates/', import.meta.url));

  constructor(
    private readonly clients: Clients,
    private readonly layout: PageLayout,
  ) {}

  async consent(
    reply: FastifyReply,
    realm: Realm,
    view: ConsentView,
    form: ConsentForm,
    attempt?: Attempt,
  ): Promise<void> {
    const { language, direction, links, texts } = view;
    const state = attempt
      ? stateAfter(attempt, realm.languages.readerFor([language]).texts)
      : stateAtFirst(view);
    const template = view.refusal === undefined ? 'consent' : 'refusal';
    const client = await this.clients.find(realm, view.client.id);
    const body = this.templates.render(template, { view: withLogo(view, client), form, state });
    this.layout.send(reply, realm.consent.theme, {
      language,
      direction,
      title: texts.refusal_heading ?? texts.heading,
      body,
      links,
      directive: ONLY_TO_US,
    });
  }

  /** A handoff that was given before waits for a click, so that going Back does not authorize again. */
  handoff(reply: FastifyReply, realm: Realm, view: ConsentView, handoff: Handoff, again = false): void {
    const { language, direction, texts } = realm.languages.readerFor([view.language]);
    const [title, message] = again
      ? [texts.answered_heading, texts.answered_body]
      : [texts.returning_heading, texts.returning_body];
    const script = again ? undefined : SUBMIT_SCRIPT;
    const body = this.templates.render('handoff', { title, message, texts, handoff, script });
    this.layout.send(reply, realm.consent.theme, {
      language,
      direction,
      title,
      body,
      directive: SUBMITS_ITSELF,
    });
  }
}
