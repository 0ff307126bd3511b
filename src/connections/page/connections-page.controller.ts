import { Controller, Get, HttpCode, Post, Req, Res, UseFilters } from '@nestjs/common';
import { ApiQuery, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../../oauth/refusal.js';
import { Access } from '../../platform/http/access.js';
import { keyAfter } from '../../platform/http/paging.js';
import { PublicUrl } from '../../platform/http/public-url.js';
import { isIdentifier } from '../../platform/identifier.js';
import { AnswersWithPage, TakesForm } from '../../platform/openapi/decorators.js';
import { PageForm } from '../../presentation/page/page-form.js';
import { checkNotPrefetch } from '../../presentation/page/prefetch.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { ErrorPageFilter } from '../../realms/error-page.filter.js';
import { Realm } from '../../realms/realm.js';
import { Connections } from '../connections.js';
import { ConnectionPages } from './connection-pages.js';
import { pagePath, Visits } from './visits.js';

const PER_PAGE = 50;

@Controller('realms/:realm/connections')
@ApiTags('Public')
@UseFilters(ErrorPageFilter)
export class ConnectionsPageController {
  constructor(
    private readonly visits: Visits,
    private readonly connections: Connections,
    private readonly pages: ConnectionPages,
    private readonly publicUrl: PublicUrl,
  ) {}

  /** A person's own page. With a link, it sets a cookie and redirects to itself without the link. */
  @Get()
  @ApiQuery({ name: 'link', type: String, required: false })
  @ApiQuery({ name: 'cursor', type: String, required: false })
  @AnswersWithPage()
  @ApiResponse({ status: 303 })
  @Access('public')
  async show(
    @CurrentRealm() realm: Realm,
    @Req() http: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { link, cursor = '' } = http.query as Record<string, string | string[] | undefined>;
    if (link === undefined) {
      const visit = await this.visits.current(realm, http);
      const page = await this.connections.list(
        realm,
        visit.subject,
        PER_PAGE,
        ...keyAfter(String(cursor), 1),
      );
      this.pages.list(reply, realm, visit, page);
    } else {
      checkNotPrefetch(http.headers, 'connections_page.prefetch');
      await this.visits.begin(realm, String(link), http, reply);
      void reply
        .header('referrer-policy', 'no-referrer')
        .redirect(this.publicUrl.prefix + pagePath(realm), 303);
    }
  }

  /** The page's own form. It gives a confirmation, whose own form withdraws. */
  @Post()
  @TakesForm({ form_token: '…', withdraw: 'myClient', confirmed: '…' })
  @AnswersWithPage()
  @HttpCode(200)
  @Access('public')
  async submit(
    @CurrentRealm() realm: Realm,
    @Req() http: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const form = new PageForm(http.body, 'connections_page.malformed');
    const visit = await this.visits.submitting(realm, http, form.single('form_token'));
    const clientId = form.single('withdraw');
    if (!isIdentifier(clientId))
      throw new Refusal('connections_page.malformed', 'withdraw is not a client id');

    const connection = await this.connections.find(realm, visit.subject, clientId);
    // A confirmation names its connection, so reloading it does not withdraw what has been granted since.
    if (connection && form.single('confirmed') !== connection.id) {
      this.pages.confirmation(reply, realm, visit, connection);
      return;
    }
    if (connection) await this.connections.withdraw(realm, visit.subject, clientId);
    const page = await this.connections.list(realm, visit.subject, PER_PAGE);
    this.pages.list(reply, realm, visit, page, connection ?? undefined);
  }
}
