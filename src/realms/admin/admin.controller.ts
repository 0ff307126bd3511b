import { Controller, Delete, Get, HttpCode, Put, Req, Res } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Access } from '../../platform/http/access.js';
import { IdentifierParam, jsonBodyOf, ValidQuery } from '../../platform/http/input.js';
import { keyAfter, type Page, pageOf, PageQuery } from '../../platform/http/paging.js';
import { LIMITS } from '../../platform/limits.js';
import { publicClient, publicRealm } from '../document-codec.js';
import { RealmStore } from '../realm.store.js';
import { Administration } from './administration.js';

const RealmId = () => IdentifierParam('realm');
const ClientId = () => IdentifierParam('client_id');
const TakesDocument = () => RouteConfig({ bodyLimit: LIMITS.adminBodyBytes });

/** Reads here come from Postgres, not from memory, so that what is put back is never a stale copy. */
@Controller('v1/realms')
export class AdminController {
  constructor(
    private readonly administration: Administration,
    private readonly store: RealmStore,
  ) {}

  @Get()
  @Access('admin')
  async realms(@ValidQuery(PageQuery) { cursor, limit }: PageQuery): Promise<Page<object>> {
    const [after = ''] = keyAfter(cursor, 1);
    return pageOf(await this.store.realms(after, limit + 1), limit, ({ id }) => [id], publicRealm);
  }

  @Get(':realm')
  @Access('admin')
  async realm(@RealmId() id: string): Promise<object> {
    return publicRealm((await this.administration.realm(id)).document);
  }

  @Put(':realm')
  @TakesDocument()
  @Access('admin')
  async putRealm(
    @RealmId() id: string,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { document, created } = await this.administration.putRealm(id, jsonBodyOf(request));
    await reply.status(created ? 201 : 200).send(publicRealm(document));
  }

  @Delete(':realm')
  @HttpCode(204)
  @Access('admin')
  deleteRealm(@RealmId() id: string): Promise<void> {
    return this.administration.deleteRealm(id);
  }

  @Get(':realm/clients')
  @Access('admin')
  async clients(
    @RealmId() realmId: string,
    @ValidQuery(PageQuery) { cursor, limit }: PageQuery,
  ): Promise<Page<object>> {
    await this.administration.realm(realmId);
    const [after = ''] = keyAfter(cursor, 1);
    return pageOf(
      await this.store.clients(realmId, after, limit + 1),
      limit,
      ({ client_id }) => [client_id],
      publicClient,
    );
  }

  @Get(':realm/clients/:client_id')
  @Access('admin')
  async client(@RealmId() realmId: string, @ClientId() id: string): Promise<object> {
    return publicClient((await this.administration.client(realmId, id)).document);
  }

  @Put(':realm/clients/:client_id')
  @TakesDocument()
  @Access('admin')
  async putClient(
    @RealmId() realmId: string,
    @ClientId() id: string,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const { document, created } = await this.administration.putClient(realmId, id, jsonBodyOf(request));
    await reply.status(created ? 201 : 200).send(publicClient(document));
  }

  @Delete(':realm/clients/:client_id')
  @HttpCode(204)
  @Access('admin')
  deleteClient(@RealmId() realmId: string, @ClientId() id: string): Promise<void> {
    return this.administration.deleteClient(realmId, id);
  }
}
