import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { type EntityManager, Repository } from 'typeorm';
import { Refusal } from '../../oauth/refusal.js';
import { sha256 } from '../../platform/secrets.js';
import type { Parties } from '../parties.js';
import type { Grant } from './grant.entity.js';
import { GrantStore } from './grant.store.js';
import { ReferenceRow } from './reference.entity.js';

/** A grant, made or proposed, as far as its reference goes. */
export type Claimant = Pick<Grant, 'id' | 'reference' | 'one_time'> & Parties;

const keyOf = ({ realm_id, client_id, reference }: Claimant) => ({
  realm_id,
  digest: sha256(JSON.stringify([client_id, reference])),
});

/** Within a client, a reference belongs to the first person who grants it, and a one-time reference is granted once. */
@Injectable()
export class ReferenceStore {
  constructor(
    @InjectRepository(ReferenceRow) private readonly references: Repository<ReferenceRow>,
    private readonly grants: GrantStore,
  ) {}

  /** Refuses a reference that the claimant cannot have. Gives the earlier grant of it, if there is one. */
  async check(claimant: Claimant, tx = this.references.manager): Promise<Grant | undefined> {
    const row = await tx.findOneBy(ReferenceRow, keyOf(claimant));
    return row ? this.checkAgainst(row, claimant, tx) : undefined;
  }

  /** Whether it is a one-time reference that has been granted, by whatever grant. */
  isSpent(tx: EntityManager, claimant: Claimant): Promise<boolean> {
    return tx.existsBy(ReferenceRow, { ...keyOf(claimant), one_time: true });
  }

  /** The same as `check`, and takes the reference. Of transactions that race for one, each waits for the one before it. */
  async claim(tx: EntityManager, claimant: Claimant): Promise<Grant | undefined> {
    const key = keyOf(claimant);
    const [row] = await tx.query<[ReferenceRow]>(
      `INSERT INTO grant_references AS stored (realm_id, digest, grant_id, one_time) VALUES ($1, $2, $3, $4)
       ON CONFLICT (realm_id, digest) DO UPDATE SET one_time = stored.one_time RETURNING grant_id, one_time`,
      [key.realm_id, key.digest, claimant.id, claimant.one_time],
    );
    const earlier = await this.checkAgainst(row, claimant, tx);
    if (row.grant_id !== claimant.id) await tx.update(ReferenceRow, key, { grant_id: claimant.id });
    return earlier;
  }

  private async checkAgainst(
    row: ReferenceRow,
    claimant: Claimant,
    tx: EntityManager,
  ): Promise<Grant | undefined> {
    if (row.grant_id === claimant.id) return undefined;
    const [earlier] = await this.grants.findAll([row.grant_id], tx);
    if (earlier && earlier.subject !== claimant.subject)
      throw new Refusal(
        'consent.reference_taken',
        `another person has granted the reference, in the grant ${row.grant_id}`,
      );
    if (row.one_time || claimant.one_time)
      throw new Refusal(
        'consent.reference_used',
        `the reference is for one time, and has had the grant ${row.grant_id}`,
      );
    return earlier;
  }
}
