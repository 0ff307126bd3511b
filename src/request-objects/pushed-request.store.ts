import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, IsNull, Not, Repository } from 'typeorm';
import type { Client } from '../clients/client.js';
import { mayNameSubject, namesSubject } from '../oauth/named-subject.js';
import { Parameters } from '../oauth/parameters.js';
import { Refusal } from '../oauth/refusal.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { insertBatch } from '../platform/database/batch-sql.js';
import { Batcher } from '../platform/database/batcher.js';
import { sift } from '../platform/database/sift.js';
import type { Insertion } from '../platform/database/single-use.js';
import { quote } from '../platform/quote.js';
import { isRandomToken, randomToken } from '../platform/secrets.js';
import { longestPushSeconds } from '../realms/profiles.js';
import type { Realm } from '../realms/realm.js';
import { OwnsTable, type TableOwner } from '../realms/storage/lifecycles.js';
import { PushedRequestRow } from './pushed-request.entity.js';
import type { PushedRequest } from './request-objects.dto.js';

const URN = 'urn:ietf:params:oauth:request_uri:';

interface Pushed {
  params: Parameters;
  signed: boolean;
}

/** For a caller that inserts the request's row together with one of its own. */
export type Commit = (insertion: Insertion) => Promise<void>;

export const isPushedUri = (uri: string): boolean => uri.startsWith(URN);

export const alreadyUsed = (): Refusal =>
  new Refusal(
    'request_uri.used',
    'a response has already been issued for the pushed request, or its person has been erased',
  );

/** Pushed authorization requests (RFC 9126). Reading one does not spend it, so a reload works. */
@Injectable()
@OwnsTable({ entity: PushedRequestRow, holds: 'flows', deletedBy: ['client_id'] })
export class PushedRequestStore implements TableOwner {
  private readonly pushes = new Batcher((rows: PushedRequestRow[]) =>
    insertBatch(this.requests, rows).then(() => rows),
  );

  constructor(
    @InjectRepository(PushedRequestRow) private readonly requests: Repository<PushedRequestRow>,
    private readonly clock: Clock,
  ) {}

  async push(
    realm: Realm,
    client: Client,
    { params, signed }: Pushed,
    commit?: Commit,
  ): Promise<PushedRequest> {
    const { par, authorization_lifetime_seconds } = realm.document;
    const expires_in = Math.min(par.lifetime_seconds, longestPushSeconds(realm.profile));
    const id = randomToken();
    const expiresAt = addSeconds(this.clock.now(), expires_in);
    const row = {
      id,
      realm_id: realm.id,
      client_id: client.id,
      params: params.toJSON(),
      signed,
      revision: String(client.revision),
      expires_at: expiresAt,
      keep_until: addSeconds(expiresAt, authorization_lifetime_seconds),
    };
    await (commit ? commit({ into: this.requests, row }) : this.pushes.add(row));
    return { request_uri: URN + id, expires_in };
  }

  async read(realm: Realm, client: Client, uri: string): Promise<Pushed & { revision: number }> {
    const id = uri.slice(URN.length);
    const row = isRandomToken(id) ? await this.requests.findOneBy({ realm_id: realm.id, id }) : null;
    if (!row)
      throw new Refusal('request_uri.unknown', 'no pushed request of this realm has that request_uri');
    if (row.client_id !== client.id)
      throw new Refusal(
        'request_uri.unknown',
        `it was pushed by ${quote(row.client_id)}, not ${quote(client.id)}`,
      );
    if (!row.params) throw alreadyUsed();
    if (row.expires_at <= this.clock.now())
      throw new Refusal('request_uri.expired', `it expired at ${row.expires_at.toISOString()}`);
    return { params: Parameters.of(row.params), signed: row.signed, revision: Number(row.revision) };
  }

  /** True for the first caller alone, even after `expires_at`: a login may outlast that. */
  async spend(tx: EntityManager, realm_id: string, uri: string): Promise<boolean> {
    const unspent = { realm_id, id: uri.slice(URN.length), params: Not(IsNull()) };
    return (await tx.update(PushedRequestRow, unspent, { params: null })).affected === 1;
  }

  async onSubjectErased(tx: EntityManager, realm_id: string, subject: string): Promise<void> {
    const naming = await sift(
      tx,
      PushedRequestRow,
      { realm_id, params: mayNameSubject(subject) },
      ({ params }) => namesSubject(Parameters.of(params ?? {}), subject),
    );
    await tx.update(PushedRequestRow, { realm_id, id: Any(naming.map(({ id }) => id)) }, { params: null });
  }
}
