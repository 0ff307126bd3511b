import { visible } from '../presentation/wording/text.js';
import type { Realm } from '../realms/realm.js';
import type { Connection } from './connection.entity.js';

/** The name that the person agreed to, though the client may have another by now. */
export const clientNameOf = (realm: Realm, { client_id, wording }: Connection): string =>
  wording.client_name ?? realm.clients.get(client_id)?.document.client_name ?? visible(client_id);
