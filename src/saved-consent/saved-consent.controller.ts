import { Controller, Delete, Get, HttpCode, Param, Post } from '@nestjs/common';
import { Access } from '../platform/http/access.js';
import { ValidBody, ValidQuery } from '../platform/http/input.js';
import { keyAfter, type Page, pageOf, PageQuery } from '../platform/http/paging.js';
import { invalid, notFound } from '../platform/http/problem.js';
import { LIMITS } from '../platform/limits.js';
import { identifier, listOf } from '../platform/validation/checks.js';
import { Is, Required } from '../platform/validation/document.js';
import { isUUID } from '../platform/validation/validators.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { ConsentLedger } from './consent-ledger.js';
import { missingScopes } from './coverage.js';
import type { SavedConsent } from './saved-consent.entity.js';

class ListQuery extends PageQuery {
  @Is(identifier) subject?: string;
  @Is(identifier) client_id?: string;
}

class RevokeQuery {
  @Is(identifier) subject?: string;
  @Is(identifier) client_id?: string;
}

class CheckBody {
  @Required() @Is(identifier) subject!: string;
  @Required() @Is(identifier) client_id!: string;
  @Required() @Is(listOf(identifier, LIMITS.scopes)) scopes!: string[];
}

type ConsentItem = Omit<SavedConsent, 'realm_id'>;

function present(record: SavedConsent): ConsentItem {
  const { id, subject, client_id, scopes, claims, created_at, updated_at, expires_at } = record;
  return { id, subject, client_id, scopes, claims, created_at, updated_at, expires_at };
}

const noSuchConsent = () => notFound('live saved consent with that id');

@Controller('v1/realms/:realm/consents')
export class SavedConsentController {
  constructor(private readonly ledger: ConsentLedger) {}

  @Get()
  @Access('service')
  async list(
    @CurrentRealm() realm: Realm,
    @ValidQuery(ListQuery) query: ListQuery,
  ): Promise<Page<ConsentItem>> {
    const rows = await this.ledger.list(realm, query, query.limit + 1, keyAfter(query.cursor, 2));
    return pageOf(rows, query.limit, ({ subject, client_id }) => [subject, client_id], present);
  }

  @Get(':id')
  @Access('service')
  async get(@CurrentRealm() realm: Realm, @Param('id') id: string): Promise<ConsentItem> {
    const record = isUUID(id) ? await this.ledger.byId(realm, id) : undefined;
    if (!record) throw noSuchConsent();
    return present(record);
  }

  @Post('check')
  @HttpCode(200)
  @Access('service')
  async check(
    @CurrentRealm() realm: Realm,
    @ValidBody(CheckBody) { subject, client_id, scopes }: CheckBody,
  ): Promise<{ covered: boolean; missing_scopes: string[] }> {
    const record = await this.ledger.find(realm, { subject, client_id });
    const missing_scopes = missingScopes(record, scopes);
    return { covered: record !== undefined && missing_scopes.length === 0, missing_scopes };
  }

  @Delete(':id')
  @HttpCode(204)
  @Access('service')
  async revoke(@CurrentRealm() realm: Realm, @Param('id') id: string): Promise<void> {
    if (!isUUID(id) || (await this.ledger.revoke(realm.id, { id })) === 0) throw noSuchConsent();
  }

  @Delete()
  @HttpCode(204)
  @Access('service')
  async revokeAll(@CurrentRealm() realm: Realm, @ValidQuery(RevokeQuery) filter: RevokeQuery): Promise<void> {
    if (!filter.subject && !filter.client_id) throw invalid(['subject or client_id is required']);
    await this.ledger.revoke(realm.id, filter);
  }
}
