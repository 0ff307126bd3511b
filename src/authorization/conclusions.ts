import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Generations } from '../clients/storage/generations.js';
import { Consents } from '../consents/consents.js';
import type { Decision, Question } from '../consents/decision.js';
import type { Grant } from '../consents/grants/grant.entity.js';
import { Refusal } from '../oauth/refusal.js';
import { Transactions } from '../platform/database/transactions.js';
import { alreadyUsed } from '../request-objects/pushed-request.store.js';
import { RequestObjects } from '../request-objects/request-objects.js';
import type { Action } from './actions.dto.js';
import { AnsweredRefusal, type Granted, grantOf } from './actions.js';
import type { Context, Person } from './authorization.js';
import { AuthorizationStore } from './authorization.store.js';
import { ResponseEncoder } from './response/response-encoder.js';

/** The two ways in which an authorization is decided. Each spends its pushed request, and happens once. */
@Injectable()
export class Conclusions {
  constructor(
    private readonly store: AuthorizationStore,
    private readonly requestObjects: RequestObjects,
    private readonly generations: Generations,
    private readonly consents: Consents,
    private readonly encoder: ResponseEncoder,
    private readonly transactions: Transactions,
  ) {}

  /** Without a decision, there was nothing to consent to. */
  issue(context: Context, person: Person, granted: Granted, decision?: Decision): Promise<Action> {
    return this.transactions.run(async (tx) => {
      await this.checkCurrent(tx, context);
      const [grant] = decision ? await this.consents.record(tx, [decision]) : [];
      return this.moveToIssue(tx, context, person, granted, grant);
    });
  }

  /** Undefined if no saved consent covers the question after all. */
  issueRemembered(context: Context, person: Person, question: Question): Promise<Action | undefined> {
    return this.transactions.run(async (tx) => {
      await this.checkCurrent(tx, context);
      const [grant] = await this.consents.reuse(tx, [question]);
      return grant ? this.moveToIssue(tx, context, person, context.request, grant) : undefined;
    });
  }

  /** Ends the authorization, and returns the refusal to throw. */
  async refuse(context: Omit<Context, 'request'>, refusal: Refusal, denial?: Decision): Promise<Refusal> {
    const { realm, authorization } = context;
    const members = {
      error: refusal.error,
      error_description: refusal.description,
      error_uri: refusal.extras.error_uri,
    };
    // A response that cannot be encrypted is not sent in the clear: the server shows its own error page.
    const response = await this.encoder.encode(context, members).catch((error: unknown) => {
      if (error instanceof Refusal) return undefined;
      throw error;
    });
    if (authorization.step ?? authorization.pushed_uri ?? denial) {
      await this.transactions.run(async (tx) => {
        await this.checkCurrent(tx, context);
        await this.store.end(realm, authorization, tx);
        if (authorization.pushed_uri) await this.requestObjects.spend(tx, realm.id, authorization.pushed_uri);
        if (denial) await this.consents.record(tx, [denial]);
      });
    }
    return new AnsweredRefusal(refusal, response);
  }

  private async moveToIssue(
    tx: EntityManager,
    context: Context,
    person: Person,
    granted: Granted,
    grant?: Grant,
  ): Promise<Action> {
    const { realm, authorization } = context;
    const { id, pushed_uri } = authorization;
    const recorded = grant && {
      connection_id: grant.connection_id,
      grant_id: grant.id,
      expires_at: grant.expires_at,
    };
    await this.store.move(
      realm,
      authorization,
      { step: 'issue', person, scopes: granted.scopes, consent: undefined, grant_id: grant?.id },
      tx,
    );
    if (pushed_uri && !(await this.requestObjects.spend(tx, realm.id, pushed_uri))) throw alreadyUsed();
    return {
      action: 'issue',
      allowed: true,
      id,
      grant: { ...grantOf(context, person, granted), ...recorded },
    };
  }

  private async checkCurrent(
    tx: EntityManager,
    { realm, authorization: { client_id, revision } }: Omit<Context, 'request'>,
  ): Promise<void> {
    const [isCurrent] = await this.generations.areCurrent(tx, [{ realm_id: realm.id, client_id, revision }]);
    if (!isCurrent)
      throw new Refusal(
        'authorization.unknown',
        'its client or realm has been deleted since the request was made',
      );
  }
}
