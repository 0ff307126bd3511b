import { ApiSchema } from '@nestjs/swagger';
import { IsOptional } from 'class-validator';
import { ClientDocument } from '../clients/client.document.js';
import { repeats } from '../platform/validation/conflicts.js';
import type { Fault } from '../platform/validation/fault.js';
import { NestedList } from '../platform/validation/nested.js';
import { RealmDocument } from '../realms/documents/realm.document.js';

/** A realm as an operator writes it. Its clients are stored apart from it. */
@ApiSchema({ name: 'RealmDocument' })
export class RealmWithClients extends RealmDocument {
  @IsOptional() @NestedList(ClientDocument) clients?: ClientDocument[];

  override conflicts(): Fault[] {
    return [...super.conflicts(), ...repeats('clients', this.clients ?? [], 'client_id')];
  }
}
