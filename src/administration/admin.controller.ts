import {
  applyDecorators,
  Controller,
  Delete,
  Get,
  HttpCode,
  Put,
  Query,
  Res,
  type Type,
} from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiBody, ApiCreatedResponse, ApiOkResponse, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { ClientDocument } from '../clients/client.document.js';
import { ClientStore } from '../clients/storage/client.store.js';
import { Access } from '../platform/http/access.js';
import { JsonBody } from '../platform/http/dto.pipe.js';
import { IdentifierParam } from '../platform/http/identifier-param.js';
import { type Page, PageQuery } from '../platform/http/paging.dto.js';
import { keyAfter, buildPage } from '../platform/http/paging.js';
import type { JsonObject } from '../platform/json.js';
import { LIMITS } from '../platform/limits.js';
import { AnswersPageOf } from '../platform/openapi/decorators.js';
import { hideSecrets } from '../realms/documents/secrets.js';
import { RealmStore } from '../realms/storage/realm.store.js';
import { Administration } from './administration.js';
import { RealmWithClients } from './realm-with-clients.document.js';

const RealmId = () => IdentifierParam('realm');
const ClientId = () => IdentifierParam('client_id');

/** A PUT that takes a whole document, and answers with it as stored. */
const Replaces = (type: Type) =>
  applyDecorators(
    RouteConfig({ bodyLimit: LIMITS.adminBodyBytes }),
    ApiBody({ type }),
    ApiOkResponse({ type }),
    ApiCreatedResponse({ type }),
  );

/** Reads here come from Postgres, not from memory, so that what is put back is never a stale copy. */
@Controller('v1/realms')
@ApiTags('Administration')
export class AdminController {
  constructor(
    private readonly administration: Administration,
    private readonly realmStore: RealmStore,
    private readonly clientStore: ClientStore,
  ) {}

  /** List realms */
  @Get()
  @AnswersPageOf(RealmWithClients)
  @Access('admin')
  async realms(@Query() { cursor, limit }: PageQuery): Promise<Page<object>> {
    const [after = ''] = keyAfter(cursor, 1);
    return buildPage(await this.realmStore.list(after, limit), ({ id }) => [id], hideSecrets);
  }

  /** Get a realm */
  @Get(':realm')
  @ApiOkResponse({ type: RealmWithClients })
  @Access('admin')
  async realm(@RealmId() id: string): Promise<object> {
    return hideSecrets((await this.administration.getRealm(id)).document);
  }

  /** Create or replace a realm */
  @Put(':realm')
  @Replaces(RealmWithClients)
  @Access('admin')
  async putRealm(
    @RealmId() id: string,
    @JsonBody() body: JsonObject,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { document, created } = await this.administration.putRealm(id, body);
    await reply.status(created ? 201 : 200).send(hideSecrets(document));
  }

  /** Delete a realm and all its data */
  @Delete(':realm')
  @HttpCode(204)
  @Access('admin')
  deleteRealm(@RealmId() id: string): Promise<void> {
    return this.administration.deleteRealm(id);
  }

  /** List clients */
  @Get(':realm/clients')
  @AnswersPageOf(ClientDocument)
  @Access('admin')
  async clients(@RealmId() realmId: string, @Query() { cursor, limit }: PageQuery): Promise<Page<object>> {
    await this.administration.getRealm(realmId);
    const [after = ''] = keyAfter(cursor, 1);
    return buildPage(
      await this.clientStore.list(realmId, after, limit),
      ({ client_id }) => [client_id],
      hideSecrets,
    );
  }

  /** Get a client */
  @Get(':realm/clients/:client_id')
  @ApiOkResponse({ type: ClientDocument })
  @Access('admin')
  async client(@RealmId() realmId: string, @ClientId() id: string): Promise<object> {
    return hideSecrets((await this.administration.getClient(realmId, id)).document);
  }

  /** Create or replace a client */
  @Put(':realm/clients/:client_id')
  @Replaces(ClientDocument)
  @Access('admin')
  async putClient(
    @RealmId() realmId: string,
    @ClientId() id: string,
    @JsonBody() body: JsonObject,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { document, created } = await this.administration.putClient(realmId, id, body);
    await reply.status(created ? 201 : 200).send(hideSecrets(document));
  }

  /** Delete a client and revoke its consents */
  @Delete(':realm/clients/:client_id')
  @HttpCode(204)
  @Access('admin')
  deleteClient(@RealmId() realmId: string, @ClientId() id: string): Promise<void> {
    return this.administration.deleteClient(realmId, id);
  }
}
