import { randomUUID } from 'node:crypto';
import { type Decision, decisionEvent, isApproval } from './decision.js';
import type { Grant } from './grants/grant.entity.js';
import { newGrant, widen } from './grants/grant.js';
import type { NewEvent } from './history/event.store.js';
import { partiesKey } from './parties.js';
import { isLive, savedAfter } from './saved/remembering.js';
import type { SavedConsent } from './saved/saved-consent.entity.js';

/** What some decisions make of their parties' grants and saved consents, worked out in memory before it is stored. */
export class Recording {
  readonly events: NewEvent[] = [];
  /** Those that are new or widened, by their ids. */
  readonly grants = new Map<string, Grant>();
  private readonly plainGrants: Map<string | null, Grant>;

  constructor(
    plainGrants: Grant[],
    /** By `partiesKey`. */
    readonly saved: Map<string, SavedConsent>,
    private readonly now: Date,
  ) {
    this.plainGrants = new Map(plainGrants.map((grant) => [grant.plain_key, grant]));
  }

  /** A second decision of the same parties builds on the first. An approval comes with the id of its connection. */
  add(decision: Decision, connectionId?: string): void {
    const eventId = decision.source === 'person' ? randomUUID() : null;
    const grant =
      isApproval(decision) && connectionId
        ? this.grant(newGrant(decision, connectionId, eventId, this.now))
        : undefined;
    if (!eventId) return;

    const key = partiesKey(decision);
    const stored = this.saved.get(key);
    const before = stored && isLive(stored, this.now) ? stored : undefined;
    const after = savedAfter(before, decision, grant, this.now);
    if (after) this.saved.set(key, after);
    else this.saved.delete(key);
    this.events.push({ id: eventId, ...decisionEvent(decision, { before, after }, connectionId, this.now) });
  }

  private grant(fresh: Grant): Grant {
    const earlier = this.plainGrants.get(fresh.plain_key);
    const grant = earlier ? widen(earlier, fresh) : fresh;
    if (grant.plain_key) this.plainGrants.set(grant.plain_key, grant);
    this.grants.set(grant.id, grant);
    return grant;
  }
}
