import { connectionsAt } from '../../support/connections.js';

/** One person's connections, by the API and in the words of their page. The release and today's service are asked in the same way. */
export async function readConnections(service, subject) {
  const connections = connectionsAt(service, 'bank');
  const page = await connections.open(subject);
  const confirmations = [];
  for (const client of page.clients) confirmations.push((await page.press(client)).shown);
  return { items: await connections.list(subject), page: page.shown, confirmations };
}
