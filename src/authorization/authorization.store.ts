import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, MoreThan, Raw, Repository } from 'typeorm';
import { Prompts } from '../consent-prompt/prompts.js';
import { mayNameSubject, namesSubject } from '../oauth/named-subject.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { sift } from '../platform/database/sift.js';
import { Transactions } from '../platform/database/transactions.js';
import { isRandomToken } from '../platform/secrets.js';
import type { Realm } from '../realms/realm.js';
import { OwnsTable, type TableOwner } from '../realms/storage/lifecycles.js';
import { RequestObjects } from '../request-objects/request-objects.js';
import { AuthorizationRow } from './authorization.entity.js';
import type { Authorization, Step } from './authorization.js';

/** Every change names the step that it leaves, so of two that race, one is refused. */
@Injectable()
@OwnsTable({ entity: AuthorizationRow, holds: 'flows', deletedBy: ['client_id'] })
export class AuthorizationStore implements TableOwner {
  constructor(
    @InjectRepository(AuthorizationRow) private readonly authorizations: Repository<AuthorizationRow>,
    private readonly requestObjects: RequestObjects,
    private readonly prompts: Prompts,
    private readonly transactions: Transactions,
    private readonly clock: Clock,
  ) {}

  async at(realm: Realm, id: string, step: Step): Promise<Authorization> {
    const live = { realm_id: realm.id, id, expires_at: MoreThan(this.clock.now()) };
    const row = isRandomToken(id) ? await this.authorizations.findOneBy(live) : null;
    if (!row)
      throw new Refusal('authorization.unknown', 'no authorization in progress in this realm has that id');
    if (row.step !== step)
      throw new Refusal(
        'authorization.step',
        `this call is valid only after the action ${step}; the last one was ${row.step}`,
      );
    return row.state;
  }

  /** Stores an authorization at its next step, in the given transaction or else by itself. */
  async move(
    realm: Realm,
    from: Authorization,
    changes: Partial<Authorization> & { step: Step },
    tx?: EntityManager,
  ): Promise<void> {
    const state = { ...from, ...changes };
    const key = { realm_id: realm.id, id: from.id };
    const columns = { step: state.step, subject: state.person?.subject ?? null, state: state as object };
    if (from.step) {
      await this.leave(tx, (manager) =>
        manager.update(AuthorizationRow, { ...key, step: from.step }, columns),
      );
    } else {
      const expires_at = addSeconds(this.clock.now(), realm.document.authorization_lifetime_seconds);
      await (tx ?? this.authorizations.manager).insert(AuthorizationRow, {
        ...key,
        ...columns,
        client_id: state.client_id,
        expires_at,
      });
    }
  }

  async end(realm: Realm, { id, step }: Authorization, tx?: EntityManager): Promise<void> {
    if (step)
      await this.leave(tx, (manager) => manager.delete(AuthorizationRow, { realm_id: realm.id, id, step }));
  }

  /** A person's authorization takes its pushed request with it, and any other authorization that has a copy of that. */
  async onSubjectErased(tx: EntityManager, realm_id: string, subject: string): Promise<void> {
    const theirs = [
      ...(await tx.findBy(AuthorizationRow, { realm_id, subject })),
      ...(await sift(tx, AuthorizationRow, { realm_id, state: mayNameSubject(subject) }, ({ state }) =>
        namesSubject(Parameters.of(state.params), subject),
      )),
    ];
    const uris = [...new Set(theirs.flatMap(({ state }) => state.pushed_uri ?? []))];
    for (const uri of uris) await this.requestObjects.spend(tx, realm_id, uri);

    const erased = [...theirs, ...(await this.madeFrom(tx, realm_id, uris))];
    await tx.delete(AuthorizationRow, { realm_id, id: Any(erased.map(({ id }) => id)) });
    const promptIds = erased.flatMap(({ state }) => state.consent?.prompt_id ?? []);
    await this.prompts.erase(tx, realm_id, promptIds);
  }

  private async madeFrom(
    tx: EntityManager,
    realm_id: string,
    pushedUris: string[],
  ): Promise<AuthorizationRow[]> {
    if (pushedUris.length === 0) return [];
    const holdingAny = Raw((state) => `CAST(${state} AS text) LIKE ANY (:patterns)`, {
      patterns: pushedUris.map((uri) => `%${uri}%`),
    });
    return tx.findBy(AuthorizationRow, { realm_id, state: holdingAny });
  }

  private async leave(
    tx: EntityManager | undefined,
    write: (tx: EntityManager) => Promise<{ affected?: number | null }>,
  ): Promise<void> {
    const { affected } = await (tx ? write(tx) : this.transactions.run(write));
    if (affected !== 1) throw new Refusal('authorization.step', 'another call has just taken this step');
  }
}
