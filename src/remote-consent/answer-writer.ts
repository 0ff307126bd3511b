import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Connections, type RecordReuse } from '../connections/connections.js';
import { Batcher } from '../platform/database/batcher.js';
import { Transactions } from '../platform/database/transactions.js';
import { Incarnations } from '../realms/storage/incarnations.js';
import type { Decision } from '../saved-consent/decisions.js';
import { type Answer, ConsentRequestStore } from './consent-request.store.js';
import { type ConsentRequest, originOf } from './request/consent-request.js';
import { ResponseConnectionStore } from './response-connection.store.js';

interface Entry {
  request: ConsentRequest;
  answer: Answer;
  decision?: Decision;
}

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
    private readonly responseConnections: ResponseConnectionStore,
    private readonly connections: Connections,
    private readonly incarnations: Incarnations,
    private readonly transactions: Transactions,
  ) {}

  write(request: ConsentRequest, answer: Answer, decision?: Decision): Promise<boolean> {
    return this.batches.add({ request, answer, decision });
  }

  /** For an answer that a saved consent gives. `record` undoes it, by throwing, if that has gone meanwhile. */
  writeReuse(request: ConsentRequest, answer: Answer, record: RecordReuse): Promise<boolean> {
    return this.transactions.run(async (tx) => {
      const [first = false] = await this.writeAll(tx, [{ request, answer }]);
      if (first) await this.responseConnections.add(tx, [answer], [await record(tx)]);
      return first;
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
    const decided = answered.filter((entry): entry is Required<Entry> => entry.decision !== undefined);
    const connectionIds = await this.connections.decide(
      tx,
      decided.map(({ decision }) => decision),
    );
    await this.responseConnections.add(
      tx,
      decided.map(({ answer }) => answer),
      connectionIds,
    );
    return entries.map((entry) => answered.includes(entry));
  }
}
