import { randomUUID } from 'node:crypto';
import { type Decision, isApproval } from './decision.js';
import { type Grant, hasEnded } from './grants/grant.entity.js';
import { newGrant, widen } from './grants/grant.js';
import { decisionEvent } from './history/decision-event.js';
import type { NewEvent } from './history/event.store.js';
import { savedAfter } from './saved/remembering.js';
import { type SavedConsent, savedKeyFor, savedKeyText } from './saved/saved-consent.entity.js';

/** What some decisions make of their parties' grants and saved consents, worked out in memory before it is stored. */
export class Recording {
  readonly events: NewEvent[] = [];
  /** Those that are new or widened, by their ids. */
  readonly grants = new Map<string, Grant>();
  private readonly plainGrants: Map<string | null, Grant>;

  constructor(
    plainGrants: Grant[],
    /** By `savedKeyText`. */
    readonly saved: Map<string, SavedConsent>,
    private readonly now: Date,
  ) {
    this.plainGrants = new Map(plainGrants.map((grant) => [grant.plain_key, grant]));
  }

  /** A second decision of the same parties builds on the first. An approval comes with the id of its connection. */
  add(decision: Decision, connectionId?: string): Grant | undefined {
    const eventIds = decision.source === 'implied' ? [] : [randomUUID()];
    const grant =
      isApproval(decision) && connectionId
        ? this.grant(newGrant(decision, connectionId, eventIds, this.now))
        : undefined;

    const key = savedKeyText(savedKeyFor(decision));
    const stored = this.saved.get(key);
    const before = stored && !hasEnded(stored, this.now) ? stored : undefined;
    const after = savedAfter(before, decision, grant, this.now);
    if (after) this.saved.set(key, after);
    else this.saved.delete(key);
    this.events.push(
      ...eventIds.map((id) => ({ id, ...decisionEvent(decision, { before, after }, grant, this.now) })),
    );
    return grant;
  }

  private grant(fresh: Grant): Grant {
    const earlier = this.plainGrants.get(fresh.plain_key);
    const grant = earlier ? widen(earlier, fresh) : fresh;
    if (grant.plain_key) this.plainGrants.set(grant.plain_key, grant);
    this.grants.set(grant.id, grant);
    return grant;
  }
}
