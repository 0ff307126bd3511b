import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Connections } from '../connections/connections.js';
import { Batcher } from '../platform/database/batcher.js';
import { Transactions } from '../platform/database/transactions.js';
import type { Realm } from '../realms/realm.js';
import { Incarnations, type Origin } from '../realms/storage/incarnations.js';
import { ConsentLedger } from '../saved-consent/consent-ledger.js';
import { type Decision, partiesOf } from '../saved-consent/decisions.js';
import { type Answer, ConsentRequestStore } from './consent-request.store.js';
import type { ConsentRequest } from './request/consent-request.js';

interface Entry {
  request: ConsentRequest;
  answer: Answer;
  decision?: Decision;
}

const originOf = (realm_id: string, { client_id, revision, iat }: ConsentRequest): Origin => ({
  realm_id,
  client_id,
  revision,
  iat,
});

/**
 * Commits a request's response together with its record. Each method is true for a request's first answer alone, and
 * for none once the request's client or realm has been deleted.
 */
@Injectable()
export class AnswerWriter {
  private readonly batches = new Batcher((entries: Entry[]) =>
    this.transactions.attempt((tx) => this.writeAll(tx, entries)),
  );

  constructor(
    private readonly store: ConsentRequestStore,
    private readonly connections: Connections,
    private readonly ledger: ConsentLedger,
    private readonly incarnations: Incarnations,
    private readonly transactions: Transactions,
  ) {}

  write(request: ConsentRequest, answer: Answer, decision?: Decision): Promise<boolean> {
    return this.batches.add({ request, answer, decision });
  }

  /** For a record that may have to undo the answer, by throwing. */
  writeWith(
    request: ConsentRequest,
    answer: Answer,
    record: (tx: EntityManager) => Promise<void>,
  ): Promise<boolean> {
    return this.transactions.run(async (tx) => {
      const [first = false] = await this.writeAll(tx, [{ request, answer }]);
      if (first) await record(tx);
      return first;
    });
  }

  /** Whether what was decided at a time has been taken back: by a withdrawal, or by deleting the client. */
  isWithdrawn(realm: Realm, request: ConsentRequest, decidedAt: Date): Promise<boolean> {
    return this.transactions.run(async (tx) => {
      const [isCurrent] = await this.incarnations.areCurrent(tx, [originOf(realm.id, request)]);
      return !isCurrent || this.ledger.isWithdrawnSince(tx, partiesOf(realm, request), decidedAt);
    });
  }

  private async writeAll(tx: EntityManager, entries: Entry[]): Promise<boolean[]> {
    const origins = entries.map(({ request, answer }) => originOf(answer.realm_id, request));
    const isCurrent = await this.incarnations.areCurrent(tx, origins);
    const current = entries.filter((_, index) => isCurrent[index]);

    const isFirst = await this.store.answer(
      tx,
      current.map(({ answer }) => answer),
    );
    const answered = current.filter((_, index) => isFirst[index]);
    await this.connections.decide(
      tx,
      answered.flatMap(({ decision }) => decision ?? []),
    );
    return entries.map((entry) => answered.includes(entry));
  }
}
