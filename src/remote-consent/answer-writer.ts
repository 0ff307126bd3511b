import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Batcher } from '../platform/database/batcher.js';
import { Transactions } from '../platform/database/transactions.js';
import { ConsentLedger } from '../saved-consent/consent-ledger.js';
import type { Decision } from '../saved-consent/decisions.js';
import { type Answer, ConsentRequestStore } from './consent-request.store.js';

interface Entry {
  answer: Answer;
  decision?: Decision;
}

/** Commits a request's response together with its record. Each method is true for a request's first answer alone. */
@Injectable()
export class AnswerWriter {
  private readonly batches = new Batcher((entries: Entry[]) =>
    this.transactions.attempt((tx) => this.writeAll(tx, entries)),
  );

  constructor(
    private readonly store: ConsentRequestStore,
    private readonly ledger: ConsentLedger,
    private readonly transactions: Transactions,
  ) {}

  write(answer: Answer, decision?: Decision): Promise<boolean> {
    return this.batches.add({ answer, decision });
  }

  /** For a record that may have to undo the answer, by throwing. */
  writeWith(answer: Answer, record: (tx: EntityManager) => Promise<void>): Promise<boolean> {
    return this.transactions.run(async (tx) => {
      const [first = false] = await this.store.answer(tx, [answer]);
      if (first) await record(tx);
      return first;
    });
  }

  private async writeAll(tx: EntityManager, entries: Entry[]): Promise<boolean[]> {
    const first = await this.store.answer(
      tx,
      entries.map(({ answer }) => answer),
    );
    await this.ledger.decide(
      tx,
      entries.flatMap(({ decision }, index) => (first[index] && decision) || []),
    );
    return first;
  }
}
