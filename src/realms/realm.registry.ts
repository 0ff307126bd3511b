import { isDeepStrictEqual } from 'node:util';
import { Inject, Injectable, type OnApplicationShutdown } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { OwnKeyProvider } from '../keys/own/own-key.provider.js';
import { toProblem } from '../platform/database/faults.js';
import { Primary } from '../platform/database/primary.js';
import { notFound, unavailable } from '../platform/http/problem.js';
import { type Logger, LOGGER } from '../platform/logger.js';
import { messageOf, quote } from '../platform/quote.js';
import { Repeater } from '../platform/repeater.js';
import { Serial } from '../platform/serial.js';
import type { RealmDocument } from './documents/realm.document.js';
import { listKeyNeeds } from './own-keys/key-needs.js';
import { Realm } from './realm.js';
import type { Source } from './storage/realm.entity.js';
import { RealmStore, type Revisions } from './storage/realm.store.js';

const POLL_MS = 500;
/** Nothing is decided from documents that were last confirmed longer ago than this. */
const FRESH_MS = 2000;

interface Loaded {
  revisions: Revisions;
  document: RealmDocument;
  /** Absent for a retired realm. */
  realm?: Realm;
}

/**
 * Every stored realm, in memory, so that no request waits for a document. It polls the revisions rather than
 * listening for notifications, since a poll cannot miss a change that was made during an outage.
 */
@Injectable()
export class RealmRegistry implements OnApplicationShutdown {
  /** Set by `Clients`. It brings a realm's clients up to a revision, and gives the algorithms that are to sign for them. */
  loadClients?: (realm: RealmDocument, revision: number) => Promise<Iterable<string>>;

  private readonly loaded = new Map<string, Loaded>();
  /** Why a realm could not be loaded. It is not served from its earlier document, and does not hold up the others. */
  private readonly broken = new Map<string, { source: Source; cause: unknown }>();
  private readonly refreshes = new Serial();
  private readonly poller: Repeater;
  private latest?: Promise<void>;
  private confirmedAt = -Infinity;
  private outage?: Error;

  constructor(
    private readonly store: RealmStore,
    private readonly ownKeys: OwnKeyProvider,
    private readonly primary: Primary,
    @Inject(LOGGER) logger: Logger,
  ) {
    this.poller = new Repeater('reloading realms', logger);
  }

  /** Loads every realm, or throws, and from then on follows their changes. */
  async start(): Promise<void> {
    const refreshAll = async () => {
      await this.refresh();
      for (const { cause } of this.broken.values()) throw cause;
    };
    await refreshAll();
    this.poller.start(POLL_MS, refreshAll);
  }

  /** Loads what is stored, and throws if it cannot load a realm that the settings are not about to replace or retire. */
  async checkStored(configuredIds: string[]): Promise<void> {
    await this.refresh();
    for (const [id, { source, cause }] of this.broken)
      if (source !== 'config' && !configuredIds.includes(id)) throw cause;
  }

  onApplicationShutdown(): Promise<void> {
    return this.poller.stop();
  }

  /** The realm to decide a request by. In an outage it fails at once, so that requests do not pile up. */
  current(id: string): Realm | Promise<Realm> {
    if (this.isFresh) return this.require(id);
    if (this.outage) throw this.outage;
    return (this.latest ?? this.refresh()).then(() => this.require(id));
  }

  /** Whether this copy of a realm's document and keys is the stored one. If so, it stays so until the transaction ends. */
  hold(tx: EntityManager, { id, revision }: Realm): Promise<boolean> {
    return this.store.holdAt(tx, id, revision);
  }

  find(id: string): Realm | undefined {
    return this.loaded.get(id)?.realm;
  }

  all(): Realm[] {
    return [...this.loaded.values()].flatMap(({ realm }) => realm ?? []);
  }

  /** The realms that background work may act on. There are none during an outage. */
  served(): Realm[] {
    return this.isFresh ? this.all().filter(({ id }) => !this.broken.has(id)) : [];
  }

  /** Retired realms included: they are not served, but retention and erasure still apply to them. */
  documents(): RealmDocument[] {
    return [...this.loaded.values()].map(({ document }) => document);
  }

  /** Resolves once all that was committed before the call is in memory. */
  refresh(): Promise<void> {
    const refresh = this.refreshes
      .run(() => this.reload())
      .finally(() => {
        if (this.latest === refresh) this.latest = undefined;
      });
    return (this.latest = refresh);
  }

  private get isFresh(): boolean {
    return performance.now() - this.confirmedAt <= FRESH_MS;
  }

  private require(id: string): Realm {
    if (this.broken.has(id))
      throw unavailable(
        'realm_unavailable',
        'The realm cannot be loaded',
        messageOf(this.broken.get(id)?.cause),
      );
    const realm = this.find(id);
    if (!realm) throw notFound(`realm ${quote(id)}`);
    return realm;
  }

  private async reload(): Promise<void> {
    const began = performance.now();
    try {
      const stored = await this.store.listRevisions();
      await this.primary.confirm();
      const ids = new Set(stored.map(({ id }) => id));
      for (const map of [this.loaded, this.broken])
        for (const id of map.keys()) if (!ids.has(id)) map.delete(id);
      for (const revisions of stored) {
        const { id } = revisions;
        try {
          // An outage may have hidden a restore, after which the same revision stands for another document.
          const known = this.outage || this.broken.has(id) ? undefined : this.loaded.get(id);
          const loaded = await this.load(revisions, known);
          if (loaded) this.loaded.set(id, loaded);
          this.broken.delete(id);
        } catch (error) {
          if (toProblem(error)) throw error;
          this.broken.set(id, { source: revisions.source, cause: error });
        }
      }
      [this.confirmedAt, this.outage] = [began, undefined];
    } catch (error) {
      throw (this.outage = error as Error);
    }
  }

  /** Reads only what has changed. Undefined if the realm has just been deleted. */
  private async load(revisions: Revisions, known?: Loaded): Promise<Loaded | undefined> {
    if (isDeepStrictEqual(revisions, known?.revisions)) return known;
    const { id, source, revision } = revisions;
    const ofClients = Number(revisions.last_client_revision);
    // A database that was restored has gone back to earlier revisions.
    const isSame =
      known?.revisions.revision === revision && Number(known.revisions.last_client_revision) < ofClients;
    const document = isSame ? known.document : (await this.store.find(id))?.document;
    if (!document || source === 'retired') return document && { revisions, document };

    const needs = listKeyNeeds(
      document,
      await this.loadClients?.(document, Math.max(Number(revision), ofClients)),
    );
    // A client may have asked for an algorithm that the realm has had no key for.
    if (isSame && isDeepStrictEqual(needs, known.realm?.keyNeeds)) return { ...known, revisions };
    const realm = new Realm(document, revision, needs, await this.ownKeys.scheduleOf(id, needs));
    return { revisions, document, realm };
  }
}
