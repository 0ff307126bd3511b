import { Column, Entity, Index, JoinColumn, ManyToOne, PrimaryColumn } from 'typeorm';

/** Who wrote a document: the settings at start, or an administrator. A realm that left the settings is retired. */
export type Source = 'config' | 'api' | 'retired';

export abstract class DocumentRow {
  @Column('text') source!: Source;
  /** Without its secrets. The type is json, not jsonb, which keeps the order of keys and accepts any text. */
  @Column('json') document!: object;
  @Column('text', { nullable: true }) sealed_secrets!: string | null;
  /** From one sequence, and different after every write. */
  @Column('bigint') revision!: string;
}

@Entity('realms')
export class RealmRow extends DocumentRow {
  @PrimaryColumn('text') id!: string;
  /** Higher than the revision of any of its clients, and different after each change to them. */
  @Column('bigint') last_client_revision!: string;
  /** Of the file's realm, clients and secrets, so that a start with the same file changes nothing. */
  @Column('text', { nullable: true }) config_fingerprint!: string | null;
}

@Entity('clients')
@Index('clients_by_revision', ['realm_id', 'revision'])
export class ClientRow extends DocumentRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') client_id!: string;

  @ManyToOne(() => RealmRow, { onDelete: 'CASCADE' })
  @JoinColumn({ name: 'realm_id', foreignKeyConstraintName: 'clients_realm_id_fkey' })
  realm?: RealmRow;
}

export interface Stored<Document> {
  document: Document;
  source: Source;
}

/** For the value of a revision in a write. */
export const nextRevision = (): string => `nextval('document_revisions')`;
