import { isLoopbackUri } from '../../oauth/loopback.js';
import { quote } from '../../platform/quote.js';
import { ClientDocument } from '../../realms/documents/client.document.js';
import { RealmDocument } from '../../realms/documents/realm.document.js';
import { unworkableIn, unworkableInClient } from '../../realms/documents/unworkable.js';
import { Report } from './report.js';

const MOST_NAMED = 10;

/** What can be told from a realm's documents alone. */
export function checkDocuments(report: Report, realm: RealmDocument, clients: ClientDocument[]): void {
  const faults = [
    ...unworkableIn(realm),
    ...clients.flatMap((client) =>
      unworkableInClient(realm, client).map((fault) => `Client ${quote(client.client_id)}: ${fault}`),
    ),
  ];
  for (const fault of faults) report.fault(fault);
  if (faults.length === 0)
    report.ok(`Its settings, and those of its ${clients.length} client(s), fit together`);

  for (const setting of ['redirect_uris', 'request_uris'] as const) {
    const ids = clients
      .filter((client) => client[setting].some(isPlainHttp))
      .map(({ client_id }) => quote(client_id));
    const others = ids.length > MOST_NAMED ? ` and ${ids.length - MOST_NAMED} more` : '';
    if (ids.length > 0)
      report.note(
        `${setting} has an http URL, which the network can read and change, in ${ids.slice(0, MOST_NAMED).join(', ')}${others}`,
      );
  }
}

const isPlainHttp = (uri: string) => /^http:/i.test(uri) && !isLoopbackUri(uri);
