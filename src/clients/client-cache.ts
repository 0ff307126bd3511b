import type { RealmDocument } from '../realms/documents/realm.document.js';
import type { ClientDocument } from './client.document.js';
import { Client, listSigningAlgs } from './client.js';

/** Counts how many clients have each value, so that one can leave without a look at the others. */
class Tally extends Map<string, number> {
  add(values: string[], change: 1 | -1): void {
    for (const value of values) {
      const count = (this.get(value) ?? 0) + change;
      if (count > 0) this.set(value, count);
      else this.delete(value);
    }
  }
}

/** One realm's clients in memory. */
export class ClientCache {
  readonly byId = new Map<string, Client>();
  readonly origins = new Tally();
  readonly signingAlgs = new Tally();
  /** Every change up to this revision is in it. */
  revision = 0;

  constructor(private readonly realm: RealmDocument) {}

  update(revision: number, deleted: string[], changed: ClientDocument[]): void {
    for (const id of deleted) this.delete(id);
    for (const document of changed) {
      const client = new Client(document, revision);
      this.delete(client.id);
      this.byId.set(client.id, client);
      this.count(client, 1);
    }
    this.revision = revision;
  }

  private delete(id: string): void {
    const client = this.byId.get(id);
    if (client) this.count(client, -1);
    this.byId.delete(id);
  }

  private count({ origins, document }: Client, change: 1 | -1): void {
    this.origins.add(origins, change);
    this.signingAlgs.add(listSigningAlgs(this.realm, [document]), change);
  }
}
