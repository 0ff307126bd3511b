import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Generations } from '../clients/storage/generations.js';
import { Consents } from '../consents/consents.js';
import type { Decision, Question } from '../consents/decision.js';
import type { Grant } from '../consents/grants/grant.entity.js';
import { Batcher } from '../platform/database/batcher.js';
import { Transactions } from '../platform/database/transactions.js';
import type { Answer } from './answer.js';
import type { Prompt } from './prompt.js';
import { PromptStore } from './prompt.store.js';

/** A response, and what is to be committed with it: a person's decision, the reuse of a saved consent, or neither. */
export interface PendingResponse {
  prompt: Prompt;
  response: string;
  decided_at: Date;
  answer?: Answer;
  decision?: Decision;
  reuse?: Question;
}

/** `spent`: the prompt has another response, has been erased, or its client or realm has been deleted. */
type Result = 'written' | 'spent' | 'not_remembered';

/** Commits a prompt's first response together with its record. */
@Injectable()
export class ResponseWriter {
  private readonly batches = new Batcher((pending: PendingResponse[]) =>
    this.transactions.attempt((tx) => this.writeAll(tx, pending)),
  );

  constructor(
    private readonly store: PromptStore,
    private readonly consents: Consents,
    private readonly generations: Generations,
    private readonly transactions: Transactions,
  ) {}

  write(pending: PendingResponse): Promise<Result> {
    return this.batches.add(pending);
  }

  private async writeAll(tx: EntityManager, all: PendingResponse[]): Promise<Result[]> {
    const origins = all.map(({ prompt: { realm_id, request } }) => ({ ...request, realm_id }));
    const isCurrent = await this.generations.areCurrent(tx, origins);
    const current = all.filter((_, index) => isCurrent[index]);
    const isFirst = await this.store.lockUndecided(
      tx,
      current.map(({ prompt }) => prompt),
    );
    const first = current.filter((_, index) => isFirst[index]);

    const decisions = first.flatMap(({ decision }) => decision ?? []);
    const reuses = first.flatMap(({ reuse }) => reuse ?? []);
    const grants = [
      ...(await this.consents.record(tx, decisions)),
      ...(await this.consents.reuse(tx, reuses)),
    ];
    const granted = new Map<Question | undefined, Grant | undefined>(
      [...decisions, ...reuses].map((each, index) => [each, grants[index]]),
    );

    const written = first.filter(({ reuse }) => !reuse || granted.get(reuse));
    await this.store.putResponses(
      tx,
      written.map(({ prompt: { realm_id, id }, response, decided_at, answer = null, decision, reuse }) => ({
        realm_id,
        id,
        answer,
        response,
        decided_at,
        grant_id: granted.get(decision ?? reuse)?.id ?? null,
      })),
    );
    return all.map((each) =>
      written.includes(each) ? 'written' : first.includes(each) ? 'not_remembered' : 'spent',
    );
  }
}
