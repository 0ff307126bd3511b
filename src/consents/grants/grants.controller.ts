import { Body, Controller, Delete, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { isUUID } from 'class-validator';
import { Evaluation } from '../../oauth/evaluation.js';
import { Refusal } from '../../oauth/refusal.js';
import { Clock } from '../../platform/clock.js';
import { Access } from '../../platform/http/access.js';
import type { Page } from '../../platform/http/paging.dto.js';
import { badCursor, buildPage, keyAfter } from '../../platform/http/paging.js';
import { notFound } from '../../platform/http/problem.js';
import { AnswersPageOf } from '../../platform/openapi/decorators.js';
import { parseTime } from '../../platform/rfc3339.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { Realm } from '../../realms/realm.js';
import { Consents } from '../consents.js';
import { checkActive, fitting } from './grant-check.js';
import { GrantImporter } from './grant-importer.js';
import type { Grant } from './grant.entity.js';
import { GrantStore } from './grant.store.js';
import { FittingGrants, GrantCheckBody, GrantItem, GrantQuery } from './grants.dto.js';
import { ImportBody, type ImportedGrants } from './import.dto.js';
import { presentGrant } from './present-grant.js';

const MOST_FITTING = 100;

const noSuchGrant = () => notFound('grant with that id');

@Controller('v1/realms/:realm/grants')
@ApiTags('Consent')
export class GrantsController {
  constructor(
    private readonly grants: GrantStore,
    private readonly consents: Consents,
    private readonly importer: GrantImporter,
    private readonly clock: Clock,
  ) {}

  /** List grants, newest first */
  @Get()
  @AnswersPageOf(GrantItem)
  @Access('service')
  async list(@CurrentRealm() realm: Realm, @Query() query: GrantQuery): Promise<Page<GrantItem>> {
    const [at = '', id = ''] = keyAfter(query.cursor, 2);
    if (query.cursor && !(parseTime(at) && isUUID(id, 'loose'))) throw badCursor();
    const now = this.clock.now();
    return buildPage(
      await this.grants.list(realm.id, query, query.limit, [at, id]),
      (grant) => [grant.granted_at.toISOString(), grant.id],
      (grant) => presentGrant(grant, now),
    );
  }

  /** Get one */
  @Get(':id')
  @Access('service')
  async get(@CurrentRealm() realm: Realm, @Param('id') id: string): Promise<GrantItem> {
    const grant = await this.grants.find(realm.id, id);
    if (!grant) throw noSuchGrant();
    return presentGrant(grant, this.clock.now());
  }

  /** Withdraw one, and leave the person's others */
  @Delete(':id')
  @HttpCode(204)
  @Access('service')
  async withdraw(@CurrentRealm() realm: Realm, @Param('id') id: string): Promise<void> {
    const grant = await this.grants.find(realm.id, id);
    if (!grant) throw noSuchGrant();
    await this.consents.end(realm.id, { how: 'withdraw', grant });
  }

  /** Whether an active grant allows a call to an API */
  @Evaluation('check', [FittingGrants])
  async check(@CurrentRealm() realm: Realm, @Body() body: GrantCheckBody): Promise<FittingGrants> {
    const named = await this.findNamed(realm, body);
    const [latest] = named;
    if (!latest) throw new Refusal('grant.unknown', 'no grant of this realm has all that the call names');
    checkActive(latest, this.clock.now());
    const fit = fitting(named, body.scopes, [body.resource ?? []].flat());
    return { allowed: true, grants: fit.slice(0, MOST_FITTING).map((grant) => presentGrant(grant)) };
  }

  /** Import grants from another system */
  @Post('import')
  @HttpCode(200)
  @Access('admin')
  async import(@CurrentRealm() realm: Realm, @Body() { items }: ImportBody): Promise<ImportedGrants> {
    const stored = await this.importer.import(realm, items);
    const now = this.clock.now();
    return { items: stored.map((grant) => presentGrant(grant, now)) };
  }

  /** The active grants that a check names, in one read. Only where there is none does a second find the latest that has ended. */
  private async findNamed(
    { id }: Realm,
    { grant_id, client_id, reference, subject }: GrantCheckBody,
  ): Promise<Grant[]> {
    const filter = { client_id, reference, subject };
    const matches = (grant?: Grant): grant is Grant =>
      grant !== undefined &&
      (['client_id', 'reference', 'subject'] as const).every(
        (key) => (filter[key] ?? grant[key]) === grant[key],
      );
    if (grant_id !== undefined) return [await this.grants.find(id, grant_id)].filter(matches);

    const by = reference ? 'reference' : 'subject';
    const active = (await this.grants.findActive(id, client_id ?? '', by, filter[by] ?? '')).filter(matches);
    return active.length > 0 ? active : [await this.grants.findLatest(id, filter)].filter(matches);
  }
}
