import { Injectable } from '@nestjs/common';
import { Batcher } from '../platform/database/batcher.js';
import { Database, isOutage, type Pace, type Sql } from '../platform/database/database.js';
import { ConsentLedger } from '../saved-consent/consent-ledger.js';
import type { Decision } from '../saved-consent/decisions.js';
import { type Answer, ConsentRequestStore } from './consent-request.store.js';

type Entry = Answer & { decision?: Decision };

/** Commits a request's response together with its record. Each method is true for a request's first answer alone. */
@Injectable()
export class AnswerWriter {
  private readonly batches = new Batcher((entries: Entry[]) => this.commit(entries, 'shared'));

  constructor(
    private readonly store: ConsentRequestStore,
    private readonly ledger: ConsentLedger,
    private readonly database: Database,
  ) {}

  /** Concurrent answers share a transaction. If that meets a lock, each goes alone, so that one cannot hold up the rest. */
  async write(entry: Entry): Promise<boolean> {
    try {
      return await this.batches.add(entry);
    } catch (error) {
      if (isOutage(error)) throw error;
      return (await this.commit([entry], 'quick')).includes(true);
    }
  }

  /** For a record that may have to undo the answer, by throwing. */
  writeWith(answer: Answer, record: (sql: Sql) => Promise<void>): Promise<boolean> {
    return this.database.transaction(async (sql) => {
      const [first = false] = await this.store.answer(sql, [answer]);
      if (first) await record(sql);
      return first;
    });
  }

  private commit(entries: Entry[], pace: Pace): Promise<boolean[]> {
    return this.database.transaction(async (sql) => {
      const first = await this.store.answer(sql, entries);
      await this.ledger.decide(
        sql,
        entries.flatMap(({ decision }, index) => (first[index] && decision) || []),
      );
      return first;
    }, pace);
  }
}
