import { Controller, Get, Post, Req, Res, UseFilters } from '@nestjs/common';
import { ApiQuery, ApiResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Clients } from '../clients/clients.js';
import { clientNameOf } from '../consents/connections/connection.entity.js';
import { Connections } from '../consents/connections/connections.js';
import { Consents } from '../consents/consents.js';
import { Refusal } from '../oauth/refusal.js';
import { Access } from '../platform/http/access.js';
import { keyAfter } from '../platform/http/paging.js';
import { PublicUrl } from '../platform/http/public-url.js';
import { isIdentifier } from '../platform/identifier.js';
import { AnswersWithPage, TakesForm } from '../platform/openapi/decorators.js';
import { PageForm } from '../presentation/page/page-form.js';
import { checkNotPrefetch } from '../presentation/page/prefetch.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { ErrorPageFilter } from '../realms/error-page.filter.js';
import { Realm } from '../realms/realm.js';
import { ConnectionPages } from './connection-pages.js';
import { pagePath, type Visit, Visits } from './visits.js';

const PER_PAGE = 50;

type Query = Record<string, string | string[] | undefined>;

@Controller('realms/:realm/connections')
@ApiTags('Public')
@UseFilters(ErrorPageFilter)
export class ConnectionsPageController {
  constructor(
    private readonly clients: Clients,
    private readonly visits: Visits,
    private readonly connections: Connections,
    private readonly consents: Consents,
    private readonly pages: ConnectionPages,
    private readonly publicUrl: PublicUrl,
  ) {}

  /** A person's own page. With a link, it sets a cookie and redirects to itself without the link. */
  @Get()
  @ApiQuery({ name: 'link', type: String, required: false })
  @ApiQuery({ name: 'cursor', type: String, required: false })
  @ApiQuery({ name: 'withdraw', type: String, required: false })
  @ApiQuery({ name: 'done', type: String, required: false })
  @AnswersWithPage()
  @ApiResponse({ status: 303 })
  @Access('public')
  async show(
    @CurrentRealm() realm: Realm,
    @Req() http: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { link, ...query } = http.query as Query;
    if (link === undefined) return this.showTo(await this.visits.current(realm, http), realm, query, reply);
    checkNotPrefetch(http.headers, 'connections_page.prefetch');
    await this.visits.begin(realm, String(link), http, reply);
    this.redirect(reply, realm);
  }

  /** The page's own form. It redirects to a confirmation, whose own form withdraws. */
  @Post()
  @TakesForm({ form_token: '…', withdraw: 'myClient', confirmed: '…' })
  @AnswersWithPage()
  @ApiResponse({ status: 303 })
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

    const connection = await this.connections.find(realm.id, visit.subject, clientId);
    // A confirmation names its connection, so sending it again does not withdraw what has been granted since.
    const isConfirmed = connection?.id === form.single('confirmed');
    if (isConfirmed && (await this.consents.end(realm.id, { how: 'withdraw', ...connection }))) {
      await this.visits.noteWithdrawn(
        visit,
        clientNameOf(connection, await this.clients.find(realm, clientId)),
      );
      this.redirect(reply, realm, { done: '1' });
    } else {
      this.redirect(reply, realm, { withdraw: clientId });
    }
  }

  private async showTo(
    visit: Visit,
    realm: Realm,
    { withdraw, done, cursor = '' }: Query,
    reply: FastifyReply,
  ): Promise<void> {
    const connection =
      isIdentifier(withdraw) && (await this.connections.find(realm.id, visit.subject, withdraw));
    if (connection) return this.pages.confirmation(reply, realm, visit, connection);
    const page = await this.connections.list(
      realm.id,
      visit.subject,
      PER_PAGE,
      ...keyAfter(String(cursor), 1),
    );
    if (cursor && page.rows.length === 0) this.redirect(reply, realm);
    else await this.pages.list(reply, realm, visit, page, done !== undefined);
  }

  /** Every page is the answer to a GET, so that Back and Reload work. */
  private redirect(reply: FastifyReply, realm: Realm, query?: Record<string, string>): void {
    const search = query ? `?${new URLSearchParams(query).toString()}` : '';
    void reply
      .header('referrer-policy', 'no-referrer')
      .redirect(this.publicUrl.prefix + pagePath(realm) + search, 303);
  }
}
