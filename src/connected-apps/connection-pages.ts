import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Clients } from '../clients/clients.js';
import { clientNameOf, type Connection } from '../consents/connections/connection.entity.js';
import { acceptedLanguages } from '../oauth/locales.js';
import type { PageRows } from '../platform/database/page-query.js';
import { buildPage } from '../platform/http/paging.js';
import { PublicUrl } from '../platform/http/public-url.js';
import { themeLinks } from '../presentation/page/links.js';
import { ONLY_TO_US, PageLayout, stylesheetAt, templatesIn } from '../presentation/page/page-layout.js';
import type { Texts } from '../presentation/texts/en.js';
import type { Reader } from '../presentation/texts/languages.js';
import { fill } from '../presentation/texts/placeholders.js';
import { isolated, isOpaqueSubject, visible } from '../presentation/wording/text.js';
import type { Realm } from '../realms/realm.js';
import { connectionView } from './connection-view.js';
import { pagePath, type Visit } from './visits.js';

const STYLE = stylesheetAt(new URL('connections.css', import.meta.url));

/** One of our texts, with a value in its placeholder. */
const sayingTo =
  (reader: Reader) =>
  (key: keyof Texts, value = ''): string =>
    fill(reader.texts[key], () => isolated(value, reader));

/** The two pages that a person sees: their connections, and the confirmation of a withdrawal. */
@Injectable()
export class ConnectionPages {
  private readonly templates = templatesIn(new URL('templates/', import.meta.url));

  constructor(
    private readonly clients: Clients,
    private readonly layout: PageLayout,
    private readonly publicUrl: PublicUrl,
  ) {}

  async list(
    reply: FastifyReply,
    realm: Realm,
    visit: Visit,
    page: PageRows<Connection>,
    afterWithdrawal: boolean,
  ): Promise<void> {
    const clients = await this.clients.findEach(realm, page.rows);
    this.send(reply, realm, visit, 'list', (reader) => ({
      title: reader.texts.connections_heading,
      account: isOpaqueSubject(visit.subject) ? undefined : visible(visit.subject),
      withdrawn: afterWithdrawal && visit.last_withdrawn?.name,
      ...buildPage(
        page,
        ({ client_id }) => [client_id],
        (connection) => connectionView(realm, clients.get(connection.client_id), connection, reader),
      ),
    }));
  }

  async confirmation(reply: FastifyReply, realm: Realm, visit: Visit, connection: Connection): Promise<void> {
    const client = await this.clients.find(realm, connection.client_id);
    this.send(reply, realm, visit, 'confirmation', (reader) => ({
      title: sayingTo(reader)('withdraw_heading', clientNameOf(connection, client)),
      connection: connectionView(realm, client, connection, reader),
    }));
  }

  private send(
    reply: FastifyReply,
    realm: Realm,
    { locale, formToken, return_to }: Visit,
    template: string,
    contentFor: (reader: Reader) => { title: string },
  ): void {
    const { theme } = realm.consent;
    const accepted = acceptedLanguages(reply.request.headers['accept-language']);
    // The portal speaks for the person, so unlike a client it may choose the region too.
    const reader = realm.languages.readerFor([], locale === null ? accepted : [locale, ...accepted]);
    const content = contentFor(reader);
    const form = { action: this.publicUrl.prefix + pagePath(realm), token: formToken };
    this.layout.send(reply, theme, {
      language: reader.language,
      direction: reader.direction,
      title: content.title,
      body: this.templates.render(template, { ...content, form, return_to, say: sayingTo(reader) }),
      links: themeLinks(theme, reader.texts),
      stylesheet: STYLE,
      directive: ONLY_TO_US,
    });
  }
}
