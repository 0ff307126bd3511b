import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { isUUID } from 'class-validator';
import { Access } from '../../platform/http/access.js';
import type { Page } from '../../platform/http/paging.dto.js';
import { buildPage, keyAfter } from '../../platform/http/paging.js';
import { notFound } from '../../platform/http/problem.js';
import { AnswersPageOf } from '../../platform/openapi/decorators.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { Realm } from '../../realms/realm.js';
import { Consents } from '../consents.js';
import { resourceKey } from '../grants/grant.js';
import { missingScopes } from '../permissions.js';
import { CheckBody, ConsentItem, type Coverage, ListQuery, RevokeQuery } from './saved-consent.dto.js';
import type { SavedConsent } from './saved-consent.entity.js';
import { SavedConsentStore } from './saved-consent.store.js';

function present(record: SavedConsent): ConsentItem {
  const { realm_id, resource_key, ...item } = record;
  return item;
}

const noSuchConsent = () => notFound('live saved consent with that id');

@Controller('v1/realms/:realm/consents')
@ApiTags('Consent')
export class SavedConsentController {
  constructor(
    private readonly saved: SavedConsentStore,
    private readonly consents: Consents,
  ) {}

  /** List saved consents */
  @Get()
  @AnswersPageOf(ConsentItem)
  @Access('service')
  async list(@CurrentRealm() realm: Realm, @Query() query: ListQuery): Promise<Page<ConsentItem>> {
    const rows = await this.saved.list(realm.id, query, query.limit, keyAfter(query.cursor, 2, 3));
    return buildPage(
      rows,
      ({ subject, client_id, resource_key }) => [subject, client_id, resource_key].filter(Boolean),
      present,
    );
  }

  /** Get one */
  @Get(':id')
  @Access('service')
  async get(@CurrentRealm() realm: Realm, @Param('id') id: string): Promise<ConsentItem> {
    return present(await this.byId(realm, id));
  }

  /** Whether a saved consent covers these scopes */
  @Post('check')
  @HttpCode(200)
  @Access('service')
  async check(
    @CurrentRealm() realm: Realm,
    @Body() { subject, client_id, scopes, resource }: CheckBody,
  ): Promise<Coverage> {
    const records = (await this.saved.findLive(realm.id, subject, [client_id])).filter(
      ({ resource_key, terms_version }) =>
        terms_version === (realm.consent.terms_version ?? null) &&
        (!resource || resource_key === resourceKey(resource)),
    );
    const missing_scopes = missingScopes(
      { scopes: records.flatMap((record) => record.scopes), claims: [] },
      scopes,
    );
    return { covered: records.length > 0 && missing_scopes.length === 0, missing_scopes };
  }

  /** Revoke one */
  @Delete(':id')
  @HttpCode(204)
  @Access('service')
  async revoke(@CurrentRealm() realm: Realm, @Param('id') id: string): Promise<void> {
    const { subject, client_id } = await this.byId(realm, id);
    if (!(await this.consents.end(realm.id, { how: 'forget', subject, client_id, id })))
      throw noSuchConsent();
  }

  /** Revoke a subject's or a client's */
  @Delete()
  @HttpCode(204)
  @Access('service')
  async revokeAll(@CurrentRealm() realm: Realm, @Query() filter: RevokeQuery): Promise<void> {
    await this.consents.end(realm.id, { how: 'forget', ...filter });
  }

  private async byId(realm: Realm, id: string): Promise<SavedConsent> {
    const [record] = isUUID(id) ? (await this.saved.list(realm.id, { id }, 1)).rows : [];
    if (!record) throw noSuchConsent();
    return record;
  }
}
