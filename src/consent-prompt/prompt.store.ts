import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, type FindOptionsWhere, IsNull, Not, Repository } from 'typeorm';
import { mayNameSubject, namesSubject } from '../oauth/named-subject.js';
import { Parameters } from '../oauth/parameters.js';
import { batchTable, findBatch, winners } from '../platform/database/batch-sql.js';
import { Batcher } from '../platform/database/batcher.js';
import { WITH_SHORT_LOCK_WAIT } from '../platform/database/locks.js';
import { sift } from '../platform/database/sift.js';
import { Transactions } from '../platform/database/transactions.js';
import { isRandomToken, randomToken } from '../platform/secrets.js';
import { OwnsTable, type TableOwner } from '../realms/storage/lifecycles.js';
import { PromptRow } from './prompt.entity.js';
import type { OpenedPrompt, Prompt } from './prompt.js';

type Key = Pick<PromptRow, 'realm_id' | 'id'>;
export type StoredResponse = Key & Pick<PromptRow, 'answer' | 'response' | 'decided_at' | 'grant_id'>;

const keyOf = ({ realm_id, id }: Key) => `${realm_id} ${id}`;
const unlessErased = (row?: PromptRow | null) => (row?.request ? (row as Prompt) : undefined);

export const newToken = (): string => `consent-${randomToken()}`;
const TOKEN = /^consent-[\w-]{43}$/;

/** An open page of a removed client can no longer be decided: see Generations. */
@Injectable()
@OwnsTable({ entity: PromptRow, holds: 'prompts' })
export class PromptStore implements TableOwner {
  private readonly reads = new Batcher((keys: Key[]) => findBatch(this.prompts, keys));
  private readonly writes = new Batcher((prompts: Prompt[]) =>
    winners(prompts, keyOf, (distinct) => this.putAll(distinct, this.prompts.manager)),
  );

  constructor(
    @InjectRepository(PromptRow) private readonly prompts: Repository<PromptRow>,
    private readonly transactions: Transactions,
  ) {}

  async find(realm_id: string, id: string): Promise<Prompt | undefined> {
    return isRandomToken(id) ? unlessErased(await this.reads.add({ realm_id, id })) : undefined;
  }

  async findByToken(realm_id: string, token: string): Promise<Prompt | undefined> {
    return TOKEN.test(token) ? unlessErased(await this.prompts.findOneBy({ realm_id, token })) : undefined;
  }

  /** Stores a prompt and gives its token, the same one for a retry. Undefined if it has been decided or erased. */
  async push(prompt: Prompt): Promise<string | undefined> {
    const { columns, table, values } = batchTable(this.prompts, [{ ...prompt, token: newToken() }]);
    const [stored] = await this.transactions.run((tx) =>
      tx.query<{ token: string }[]>(
        `INSERT INTO prompts AS stored (${columns}) SELECT ${columns} FROM ${table}
         ON CONFLICT (realm_id, id) DO UPDATE SET token = coalesce(stored.token, excluded.token)
         WHERE stored.request IS NOT NULL AND stored.response IS NULL RETURNING token`,
        values,
      ),
    );
    return stored?.token;
  }

  /** Stores a prompt as it now stands. False if it has been opened or erased, so of those who open it only one succeeds. */
  async put(prompt: Prompt, tx?: EntityManager): Promise<boolean> {
    return tx ? (await this.putAll([prompt], tx)).length > 0 : this.writes.add(prompt);
  }

  /** False if it has been decided or erased. */
  async replacePage({ realm_id, id, page }: OpenedPrompt): Promise<boolean> {
    const open = { realm_id, id, holder: Not(IsNull()), decided_at: IsNull() };
    return (await this.transactions.run((tx) => tx.update(PromptRow, open, { page }))).affected === 1;
  }

  /** Whether each is still to be decided, and is the first in the list for its prompt. Those stay locked. */
  lockUndecided(tx: EntityManager, prompts: Key[]): Promise<boolean[]> {
    return winners(prompts, keyOf, async (distinct) => {
      const keys = distinct.map(({ realm_id, id }) => ({ realm_id, id }));
      const rows = await findBatch(this.prompts, keys, { columns: ['subject', 'decided_at'], lockIn: tx });
      return keys.filter((_, index) => rows[index]?.subject && !rows[index].decided_at);
    });
  }

  async putResponses(tx: EntityManager, responses: StoredResponse[]): Promise<void> {
    if (responses.length === 0) return;
    const { table, values } = batchTable(this.prompts, responses);
    await tx.query(
      `UPDATE prompts stored
       SET answer = batch.answer, response = batch.response, decided_at = batch.decided_at,
         grant_id = batch.grant_id
       FROM ${table} WHERE (stored.realm_id, stored.id) = (batch.realm_id, batch.id)`,
      values,
    );
  }

  /** The bare row stays, so that erasure does not let a request be used again. */
  async erase(tx: EntityManager, which: FindOptionsWhere<PromptRow>): Promise<void> {
    const personal = [
      'subject',
      'request',
      'lookup',
      'offer',
      'holder',
      'page',
      'answer',
      'response',
      'grant_id',
      'connection_id',
    ];
    await tx.update(PromptRow, which, Object.fromEntries(personal.map((column) => [column, null])));
  }

  async onSubjectErased(tx: EntityManager, realm_id: string, subject: string): Promise<void> {
    await this.erase(tx, { realm_id, subject });
    const naming = await sift(tx, PromptRow, { realm_id, request: mayNameSubject(subject) }, ({ request }) =>
      [{ claims: request?.claims ?? {} }, request?.hints ?? {}].some((params) =>
        namesSubject(Parameters.of(params), subject),
      ),
    );
    await this.erase(tx, { realm_id, id: Any(naming.map(({ id }) => id)) });
  }

  private putAll(prompts: Prompt[], manager: EntityManager): Promise<Key[]> {
    const { columns, table, values } = batchTable(this.prompts, prompts);
    return manager.query(
      `INSERT INTO prompts AS stored (${columns}) SELECT ${columns} FROM ${table} WHERE ${WITH_SHORT_LOCK_WAIT}
       ON CONFLICT (realm_id, id) DO UPDATE
       SET request = excluded.request, keep_until = excluded.keep_until, lookup = excluded.lookup, offer = excluded.offer,
         holder = excluded.holder, page = excluded.page, decide_by = excluded.decide_by
       WHERE stored.request IS NOT NULL AND stored.holder IS NULL
       RETURNING realm_id, id`,
      values,
    );
  }
}
