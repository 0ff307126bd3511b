import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Refusal } from '../oauth/refusal.js';
import { Transactions } from '../platform/database/transactions.js';
import { Incarnations } from '../realms/storage/incarnations.js';
import { alreadyUsed } from '../request-objects/pushed-request.store.js';
import { RequestObjects } from '../request-objects/request-objects.js';
import type { Action } from './actions.dto.js';
import { AnsweredRefusal, type Granted, grantOf } from './actions.js';
import type { Person, Turn } from './authorization.js';
import { AuthorizationStore } from './authorization.store.js';
import { ResponseEncoder } from './response/response-encoder.js';

/** What else is to be written with a conclusion, in its transaction. It gives the id of a grant's connection. */
export type Recording = (tx: EntityManager) => Promise<string | undefined>;

/** The two ways in which an authorization is decided. Each spends its pushed request, and happens once. */
@Injectable()
export class Conclusions {
  constructor(
    private readonly store: AuthorizationStore,
    private readonly requestObjects: RequestObjects,
    private readonly incarnations: Incarnations,
    private readonly encoder: ResponseEncoder,
    private readonly transactions: Transactions,
  ) {}

  async issue(turn: Turn, person: Person, granted: Granted, record?: Recording): Promise<Action> {
    const { scopes } = granted;
    const { realm, authorization } = turn;
    const connection_id = await this.transactions.run(async (tx) => {
      await this.checkCurrent(tx, turn);
      const issued = { step: 'issue', person, scopes, consent: undefined } as const;
      await this.store.move(realm, authorization, issued, tx);
      if (
        authorization.pushed_uri &&
        !(await this.requestObjects.spend(tx, realm.id, authorization.pushed_uri))
      )
        throw alreadyUsed();
      const connection_id = await record?.(tx);
      if (connection_id)
        await this.store.move(realm, { ...authorization, ...issued }, { ...issued, connection_id }, tx);
      return connection_id;
    });
    const grant = { ...grantOf(turn, person, granted), connection_id };
    return { action: 'issue', allowed: true, id: authorization.id, grant };
  }

  /** Ends the authorization, and returns the refusal to throw. */
  async refuse(turn: Omit<Turn, 'request'>, refusal: Refusal, record?: Recording): Promise<Refusal> {
    const { realm, authorization } = turn;
    const members = {
      error: refusal.error,
      error_description: refusal.description,
      error_uri: refusal.extras.error_uri,
    };
    // A response that cannot be encrypted is not sent in the clear: the server shows its own error page.
    const response = await this.encoder.encode(turn, members).catch((error: unknown) => {
      if (error instanceof Refusal) return undefined;
      throw error;
    });
    if (authorization.step ?? authorization.pushed_uri ?? record) {
      await this.transactions.run(async (tx) => {
        await this.checkCurrent(tx, turn);
        await this.store.end(realm, authorization, tx);
        if (authorization.pushed_uri) await this.requestObjects.spend(tx, realm.id, authorization.pushed_uri);
        await record?.(tx);
      });
    }
    return new AnsweredRefusal(refusal, response);
  }

  private async checkCurrent(
    tx: EntityManager,
    { realm, authorization: { client_id, revision } }: Omit<Turn, 'request'>,
  ): Promise<void> {
    const [isCurrent] = await this.incarnations.areCurrent(tx, [{ realm_id: realm.id, client_id, revision }]);
    if (!isCurrent)
      throw new Refusal(
        'authorization.unknown',
        'its client or realm has been deleted since the request was made',
      );
  }
}
