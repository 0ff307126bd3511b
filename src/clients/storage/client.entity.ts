import { Entity, Index, JoinColumn, ManyToOne, PrimaryColumn } from 'typeorm';
import { DocumentRow, RealmRow } from '../../realms/storage/realm.entity.js';

@Entity('clients')
@Index('clients_by_revision', ['realm_id', 'revision'])
export class ClientRow extends DocumentRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') client_id!: string;

  @ManyToOne(() => RealmRow, { onDelete: 'CASCADE' })
  @JoinColumn({ name: 'realm_id', foreignKeyConstraintName: 'clients_realm_id_fkey' })
  realm?: RealmRow;
}
