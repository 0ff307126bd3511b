import { Injectable } from '@nestjs/common';
import { Connections } from '../connections/connections.js';
import { Refusal } from '../oauth/refusal.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { Transactions } from '../platform/database/transactions.js';
import type { Realm } from '../realms/realm.js';
import { Incarnations } from '../realms/storage/incarnations.js';
import { ConsentLedger } from '../saved-consent/consent-ledger.js';
import { partiesOf } from '../saved-consent/decisions.js';
import { askerOf } from './askers.js';
import { type ConsentRequest, originOf } from './request/consent-request.js';
import { RESPONSE_LIFE_SECONDS } from './responder.js';
import { ResponseConnectionStore } from './response-connection.store.js';

/** Decides whether a request's first response may be handed out again. */
@Injectable()
export class RepeatGuard {
  constructor(
    private readonly responseConnections: ResponseConnectionStore,
    private readonly connections: Connections,
    private readonly ledger: ConsentLedger,
    private readonly incarnations: Incarnations,
    private readonly transactions: Transactions,
    private readonly clock: Clock,
  ) {}

  async check(realm: Realm, request: ConsentRequest, decidedAt: Date): Promise<void> {
    const alreadyMade = (but: string) =>
      new Refusal('consent_decision.already_made', `decided at ${decidedAt.toISOString()}, and ${but}`);
    if (addSeconds(decidedAt, RESPONSE_LIFE_SECONDS) <= this.clock.now())
      throw alreadyMade('that response has expired');
    if (await this.isTakenBack(realm, request, decidedAt))
      throw alreadyMade('the connection has since been withdrawn');
  }

  /** By a withdrawal, or by deleting the client. */
  private async isTakenBack(realm: Realm, request: ConsentRequest, decidedAt: Date): Promise<boolean> {
    if (!askerOf(request).recordedHere || request.invalid_details) return false;
    const joined = await this.responseConnections.find(realm.id, request.id);
    const wasDenial = joined?.connection_id === null;
    if (wasDenial) return false;
    if (joined?.connection_id && !(await this.connections.exists(realm, joined.connection_id))) return true;

    return this.transactions.run(async (tx) => {
      const [isCurrent] = await this.incarnations.areCurrent(tx, [originOf(realm.id, request)]);
      if (!isCurrent) return true;
      // 0.1.0 noted no connection, so for its responses the times have to tell.
      return !joined && this.ledger.isWithdrawnSince(tx, partiesOf(realm, request), decidedAt);
    });
  }
}
