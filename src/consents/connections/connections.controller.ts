import { Controller, Delete, Get, HttpCode, Query, Req } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import type { Client } from '../../clients/client.js';
import { Clients } from '../../clients/clients.js';
import { canonicalJson } from '../../platform/canonical-json.js';
import { Access } from '../../platform/http/access.js';
import { isEmptyBody } from '../../platform/http/body-parsers.js';
import type { Page } from '../../platform/http/paging.dto.js';
import { buildPage, keyAfter } from '../../platform/http/paging.js';
import { invalid } from '../../platform/http/problem.js';
import { AnswersPageOf } from '../../platform/openapi/decorators.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { Realm } from '../../realms/realm.js';
import { Consents } from '../consents.js';
import { presentGrant } from '../grants/present-grant.js';
import { clientNameOf, type Connection } from './connection.entity.js';
import { ConnectionItem, ConnectionQuery, WithdrawQuery } from './connections.dto.js';
import { Connections } from './connections.js';

function present(connection: Connection, client?: Client): ConnectionItem {
  const { id, client_id, scopes, claims, remembered, first_granted_at, last_granted_at } = connection;
  const details = connection.detailed.flatMap(({ authorization_details }) => authorization_details);
  return {
    id,
    client_id,
    client_name: clientNameOf(connection, client),
    scopes,
    claims,
    authorization_details: [...new Map(details.map((detail) => [canonicalJson(detail), detail])).values()],
    remembered,
    first_granted_at,
    last_granted_at,
    abridged: connection.abridged || undefined,
    grants: connection.grants.map((grant) => presentGrant(grant)),
  };
}

@Controller('v1/realms/:realm/connections')
@ApiTags('Consent')
export class ConnectionsController {
  constructor(
    private readonly clients: Clients,
    private readonly connections: Connections,
    private readonly consents: Consents,
  ) {}

  /** List what a person has granted, client by client */
  @Get()
  @AnswersPageOf(ConnectionItem)
  @Access('service')
  async list(
    @CurrentRealm() realm: Realm,
    @Query() { subject, limit, cursor }: ConnectionQuery,
  ): Promise<Page<ConnectionItem>> {
    const page = await this.connections.list(realm.id, subject, limit, ...keyAfter(cursor, 1));
    const clients = await this.clients.findEach(realm, page.rows);
    return buildPage(
      page,
      ({ client_id }) => [client_id],
      (connection) => present(connection, clients.get(connection.client_id)),
    );
  }

  /** Withdraw one connection, or all of a person's */
  @Delete()
  @HttpCode(204)
  @Access('service')
  async withdraw(
    @CurrentRealm() realm: Realm,
    @Query() { subject, client_id }: WithdrawQuery,
    @Req() { body }: FastifyRequest,
  ): Promise<void> {
    // A client_id that was overlooked there would withdraw all of the person's connections.
    if (!isEmptyBody(body))
      throw invalid(['this route takes no body: put subject and client_id in the query']);
    await this.consents.end(realm.id, { how: 'withdraw', subject, client_id });
  }
}
