import { type DisplayList, displayList } from '../oauth/display-entry.js';
import type { ClientDocument } from './documents/client.document.js';

/** A client's document, compiled for the hot path. */
export class Client {
  readonly id: string;
  /** All that it may request: its scopes and its default scopes. */
  readonly scopes: DisplayList;
  readonly claims: DisplayList;

  constructor(readonly document: ClientDocument) {
    this.id = document.client_id;
    this.scopes = displayList([...document.scopes, ...document.default_scopes]);
    this.claims = displayList(document.claims);
  }
}
