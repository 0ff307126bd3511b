import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Sealed } from '../../keys/sealed-column.js';

/** Who wrote a document: the settings at start, or an administrator. A realm that left the settings is retired. */
export type Source = 'config' | 'api' | 'retired';

export abstract class DocumentRow {
  @Column('text') source!: Source;
  /** Without its secrets. The type is json, not jsonb, which keeps the order of keys and accepts any text. */
  @Column('json') document!: object;
  @Column('text', { nullable: true }) @Sealed() sealed_secrets!: string | null;
  /** From one sequence, and different after every write. */
  @Column('bigint') revision!: string;
}

@Entity('realms')
export class RealmRow extends DocumentRow {
  @PrimaryColumn('text') id!: string;
  /** The revision of the last change to its clients. */
  @Column('bigint') last_client_revision!: string;
  /** Of the file's realm, clients and secrets, so that a start with the same file changes nothing. */
  @Column('text', { nullable: true }) config_fingerprint!: string | null;
}

export interface Stored<Document> {
  document: Document;
  source: Source;
}

/** For the value of a revision in a write. */
export const nextRevision = (): string => `nextval('document_revisions')`;
