import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Refusal } from '../../oauth/refusal.js';
import { canonicalJson } from '../../platform/canonical-json.js';
import { addSeconds, Clock } from '../../platform/clock.js';
import { distinctBy } from '../../platform/database/batch-sql.js';
import { takeAdvisoryLock, Transactions } from '../../platform/database/transactions.js';
import { invalid, Problem, unavailable } from '../../platform/http/problem.js';
import { ifAny } from '../../platform/if-any.js';
import type { Json } from '../../platform/json.js';
import { parseTime } from '../../platform/rfc3339.js';
import { Serial } from '../../platform/serial.js';
import { deriveUuid } from '../../platform/uuid.js';
import { Fault } from '../../platform/validation/fault.js';
import type { Realm } from '../../realms/realm.js';
import { RealmRegistry } from '../../realms/realm.registry.js';
import { readDetailTerms } from '../../scope-policy/detail-terms.js';
import { ScopePolicy } from '../../scope-policy/scope-policy.js';
import { ConnectionStore } from '../connections/connection.store.js';
import { Consents } from '../consents.js';
import type { Approval } from '../decision.js';
import { partiesOf } from '../parties.js';
import { GrantEnder } from '../revocations/grant-ender.js';
import { earlierEnd, type Grant, hasEnded } from './grant.entity.js';
import { newGrant, ONE_TIME_SECONDS, resourceKey } from './grant.js';
import { GrantStore } from './grant.store.js';
import type { ImportedGrant } from './import.dto.js';
import { ReferenceStore } from './reference.store.js';

type Imported = Approval & { ended_at: Date | null; index: number };

/** Takes in another system's grants, all or none. A grant's id comes from its content, so a repeat changes nothing. */
@Injectable()
export class GrantImporter {
  private readonly imports = new Serial();

  constructor(
    private readonly consents: Consents,
    private readonly grants: GrantStore,
    private readonly references: ReferenceStore,
    private readonly connections: ConnectionStore,
    private readonly ender: GrantEnder,
    private readonly scopePolicy: ScopePolicy,
    private readonly realms: RealmRegistry,
    private readonly transactions: Transactions,
    private readonly clock: Clock,
  ) {}

  import(realm: Realm, items: ImportedGrant[]): Promise<Grant[]> {
    const all = items.map((item, index) => this.read(realm, item, index));
    const ids = all.map(({ grant_id }) => grant_id);
    return this.transactions.administer(async (tx) => {
      await takeAdvisoryLock(tx, `consentry imports ${realm.id}`);
      if (!(await this.realms.hold(tx, realm)))
        throw unavailable('realm_unavailable', 'The realm has just changed', 'it changed during an import');
      const known = new Set((await this.grants.findAll(ids, tx)).map(({ id }) => id));
      const fresh = distinctBy(all, ({ grant_id }) => grant_id)
        .filter(({ grant_id }) => !known.has(grant_id))
        .sort((a, b) => a.decided_at.getTime() - b.decided_at.getTime() || a.index - b.index);
      await this.store(tx, fresh);
      const stored = new Map((await this.grants.findAll(ids, tx)).map((grant) => [grant.id, grant]));
      return ids.flatMap((id) => stored.get(id) ?? []);
    }, this.imports);
  }

  /** Those without a reference are stored together. Each of the others has to see what the one before it did. */
  private async store(tx: EntityManager, all: Imported[]): Promise<void> {
    await this.storeTogether(
      tx,
      all.filter(({ terms }) => terms.reference === null),
    );
    for (const imported of all.filter(({ terms }) => terms.reference !== null)) {
      try {
        await this.storeReferenced(tx, imported);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        throw new Problem(
          409,
          'conflict',
          `items[${imported.index}].reference cannot be granted: ${error.detail}`,
        );
      }
    }
  }

  /** Whichever grant of a reference is the latest stands, even if it is over. */
  private async storeReferenced(tx: EntityManager, imported: Imported): Promise<void> {
    const { grant_id: id, terms, decided_at } = imported;
    const claimant = { ...partiesOf(imported), id, ...terms };
    const earlier = await this.references.check(claimant, tx);
    if (await this.references.isSpent(tx, claimant))
      throw new Refusal(
        'consent.reference_used',
        'it is for one time, and its grant has been erased or has passed the retention',
      );

    if (!this.isOver(imported)) {
      const lastWord = earlier?.status === 'withdrawn' ? earlier.ended_at : earlier?.granted_at;
      if (lastWord && lastWord > decided_at)
        throw new Refusal(
          'consent.reference_used',
          `it has a later grant, or a later withdrawal, of ${earlier?.id ?? ''}`,
        );
    } else if (!earlier || earlier.granted_at <= decided_at) {
      await this.connections.lock(tx, [claimant]);
      await this.references.claim(tx, claimant);
      await this.ender.end(tx, earlier ? [earlier.id] : [], 'replaced', this.clock.now(), id);
    }
    await this.storeTogether(tx, [imported]);
  }

  /** One that is over already joins no connection and writes no event, since a receiver would take that for news. */
  private async storeTogether(tx: EntityManager, all: Imported[]): Promise<void> {
    const over = all.filter((imported) => this.isOver(imported));
    await this.grants.put(
      tx,
      over.map((imported): Grant => {
        const ended_at = earlierEnd(imported.terms.expires_at, imported.ended_at);
        const status = ended_at === imported.terms.expires_at ? 'expired' : 'withdrawn';
        return { ...newGrant(imported, randomUUID(), [], this.clock.now()), status, ended_at };
      }),
    );
    await this.consents.record(
      tx,
      all.filter((imported) => !over.includes(imported)),
    );
  }

  private isOver({ terms, ended_at }: Imported): boolean {
    return ended_at !== null || hasEnded(terms, this.clock.now());
  }

  private read(realm: Realm, item: ImportedGrant, index: number): Imported {
    const {
      subject,
      client_id,
      scopes,
      claims,
      resource,
      choices,
      one_time,
      reference = null,
      terms_version = null,
    } = item;
    const refuse = (key: string, message: string) => invalid([new Fault(['items', index, key], message)]);
    const timeIn = (key: 'granted_at' | 'expires_at' | 'ended_at') => parseTime(item[key] ?? '') ?? null;
    const detailsIn = (key: 'authorization_details' | 'resolved_details') => {
      try {
        return ifAny(this.scopePolicy.checkDetails(realm, item[key]));
      } catch (error) {
        throw error instanceof Refusal ? refuse(key, `is not valid: ${error.detail}`) : error;
      }
    };

    const now = this.clock.now();
    const [granted_at, expires_at, ended_at] = [
      timeIn('granted_at'),
      timeIn('expires_at'),
      timeIn('ended_at'),
    ];
    const latest = addSeconds(now, realm.document.clock_skew_seconds);
    if (granted_at && granted_at > latest) throw refuse('granted_at', 'must not be in the future');
    if (ended_at && ended_at > latest) throw refuse('ended_at', 'must not be in the future');
    if (granted_at && expires_at && expires_at < granted_at)
      throw refuse('expires_at', 'must not be before granted_at');

    if (granted_at && ended_at && ended_at < granted_at)
      throw refuse('ended_at', 'must not be before granted_at');

    const decided_at = granted_at ?? now;
    const granted = { scopes: [...new Set(scopes)], claims };
    const details = {
      granted_authorization_details: detailsIn('authorization_details'),
      resolved_details: detailsIn('resolved_details'),
      choices: Object.keys(choices).length > 0 ? choices : undefined,
    };
    const inDetails = readDetailTerms(
      realm,
      details.resolved_details ?? details.granted_authorization_details,
    );
    const isOneTime = one_time || inDetails.one_time;
    const end = inDetails.ends.reduce<Date | null>((sofar, each) => earlierEnd(sofar, each), expires_at);
    const content = [
      subject,
      client_id,
      granted.scopes.toSorted(),
      claims,
      resourceKey(resource),
      details,
      reference,
      one_time,
      terms_version,
      granted_at,
      expires_at,
      ended_at,
    ];
    return {
      realm_id: realm.id,
      subject,
      client_id,
      source: 'import',
      grant_id: deriveUuid(realm.id, canonicalJson(JSON.parse(JSON.stringify(content)) as Json)),
      decided_at,
      requested: granted,
      granted,
      resource,
      details,
      terms_version,
      terms: {
        reference: reference ?? inDetails.reference ?? null,
        one_time: isOneTime,
        expires_at: end ?? (isOneTime ? addSeconds(decided_at, ONE_TIME_SECONDS) : null),
      },
      ended_at,
      index,
    };
  }
}
