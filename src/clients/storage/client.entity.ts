import { Entity, Index, PrimaryColumn } from 'typeorm';
import { DocumentRow } from '../../realms/storage/realm.entity.js';

@Entity('clients')
@Index('clients_by_revision', ['realm_id', 'revision'])
export class ClientRow extends DocumentRow {
  @PrimaryColumn('text') realm_id!: string;
  @PrimaryColumn('text') client_id!: string;
}
