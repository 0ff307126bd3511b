import { Inject, Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { epochSeconds } from '../../platform/clock.js';
import { Swept } from '../../platform/database/sweeper.js';
import { Transactions } from '../../platform/database/transactions.js';
import { forEachDespiteFailures } from '../../platform/for-each.js';
import { unavailable } from '../../platform/http/problem.js';
import { LOGGER, type Logger } from '../../platform/logger.js';
import { whyOf } from '../../platform/repeater.js';
import { Serial } from '../../platform/serial.js';
import { RealmRegistry } from '../../realms/realm.registry.js';
import { Incarnations } from '../../realms/storage/incarnations.js';
import { EarlierGrants } from '../../saved-consent/earlier-grants.js';
import { accessIn } from '../access.js';
import { ConnectionStore, type Granting } from '../connection.store.js';
import { AdoptionStore } from './adoption.store.js';

const PER_STEP = 1000;
const START_WAIT_MS = 30_000;
const CALL_WAIT_MS = 5000;

/**
 * Makes connections of the grants that 0.1.0 recorded. It reads the saved consents once, since their events may have
 * passed the retention, and then follows the history, since instances of 0.1.0 may go on running after the upgrade.
 */
@Injectable()
@Swept('connection_adoptions')
export class Adoption {
  private readonly steps = new Serial();

  constructor(
    private readonly store: AdoptionStore,
    private readonly earlier: EarlierGrants,
    private readonly connections: ConnectionStore,
    private readonly incarnations: Incarnations,
    private readonly realms: RealmRegistry,
    private readonly transactions: Transactions,
    @Inject(LOGGER) private readonly logger: Logger,
  ) {}

  /** For a start after the upgrade. Logins do not need it, so it neither waits long nor fails: the sweeper does the rest. */
  async begin(): Promise<void> {
    const deadline = performance.now() + START_WAIT_MS;
    try {
      for (const realm of await this.store.realmsInFirstPass()) {
        this.logger.info({ realm }, 'making connections of earlier grants');
        let more = true;
        while (more && performance.now() < deadline) more = await this.step(realm);
      }
    } catch (error) {
      this.logger.warn(whyOf(error), 'making connections of earlier grants failed, and will be tried again');
    }
  }

  async sweep(_now: Date, limit: number): Promise<number> {
    let cleared = 0;
    await forEachDespiteFailures(this.realms.documents(), async ({ id }) => {
      if (await this.step(id)) cleared = limit;
    });
    return cleared;
  }

  /** A list must leave out no grant, and a withdrawal must leave none that could be adopted after it. */
  async awaitFor(realmId: string, subject: string): Promise<void> {
    const deadline = performance.now() + CALL_WAIT_MS;
    while (await this.isBehindOn(realmId, subject)) {
      if (performance.now() > deadline)
        throw unavailable(
          'connections_incomplete',
          'Grants from before the upgrade are still being read',
          `adoption in the realm ${realmId} has not reached the subject's`,
        );
      await this.step(realmId);
    }
  }

  private async isBehindOn(realmId: string, subject: string): Promise<boolean> {
    const { after_consent, after_position } = await this.store.progress(realmId);
    return after_consent !== null || this.earlier.hasEventsOf(realmId, subject, after_position);
  }

  /** Returns whether there is more to read. */
  private async step(realmId: string): Promise<boolean> {
    const end = await this.earlier.endOfFeed(realmId);
    const seen = await this.store.progress(realmId);
    if (!seen.first_pass && BigInt(seen.after_position) >= end.position) return end.more;

    return this.transactions.administer(async (tx) => {
      const { after_consent, after_position } = await this.store.lock(tx, realmId);
      if (after_consent) await this.adoptConsents(tx, realmId, after_consent);
      return after_consent !== null || this.adoptEvents(tx, realmId, BigInt(after_position), end);
    }, this.steps);
  }

  private async adoptConsents(tx: EntityManager, realmId: string, after: string[]): Promise<void> {
    const { rows, more } = await this.earlier.consents(tx, realmId, after, PER_STEP);
    await this.connections.add(
      tx,
      rows.flatMap((saved) =>
        [saved.created_at, saved.updated_at].map((at) => ({ ...saved, at, access: accessIn(saved, at) })),
      ),
    );
    const last = more ? rows.at(-1) : undefined;
    await this.store.advance(tx, realmId, { after_consent: last ? [last.subject, last.client_id] : null });
  }

  private async adoptEvents(
    tx: EntityManager,
    realmId: string,
    after: bigint,
    end: { position: bigint; more: boolean },
  ): Promise<boolean> {
    const { rows, more } = await this.earlier.events(tx, realmId, after, end.position, PER_STEP);
    const grantings = rows.flatMap(({ realm_id, subject, client_id, occurred_at: at, facts }) =>
      subject && facts ? { realm_id, subject, client_id, at, access: accessIn(facts, at) } : [],
    );
    await this.connections.add(tx, await this.ofPresentClients(tx, grantings));
    // Another instance may have got further since the end was read.
    const reached = more ? rows.at(-1)?.position : end.position > after ? end.position : after;
    const done = !more && !end.more;
    await this.store.advance(tx, realmId, {
      after_position: String(reached),
      ...(done && { first_pass: false }),
    });
    return !done;
  }

  /** Deleting a client has withdrawn all that was granted to it, up to the end of that second. */
  private async ofPresentClients(tx: EntityManager, grantings: Granting[]): Promise<Granting[]> {
    if (grantings.length === 0) return [];
    const isCurrent = await this.incarnations.areCurrent(
      tx,
      grantings.map(({ realm_id, client_id, at }) => ({
        realm_id,
        client_id,
        revision: Infinity,
        iat: epochSeconds(at) - 1,
      })),
    );
    return grantings.filter((_, index) => isCurrent[index]);
  }
}
