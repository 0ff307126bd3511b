import { compare, load } from '../measure.js';
import { apiRequest, assertion, many, REALM } from '../parties.js';

const OPERATIONS = 5000;

export default async function clientAuthentication(lab) {
  const at = (server, path) => (assertions) =>
    load(
      lab,
      server,
      assertions.map((params) => apiRequest('POST', path, { params })),
      (connection, request) => connection.send(request, 200, /^{"allowed":true/),
    );
  const { figures, ratio } = await compare(lab, () => many(OPERATIONS, assertion), {
    consentry: at(await lab.consentry(REALM), '/client-authentication'),
    'bare Nest, one insert': at(
      await lab.peer('bare-nest', { DATABASE_URL: await lab.database() }, '/ready'),
      '/insert',
    ),
  });
  return { figures, ratios: { client_auth_vs_insert: ratio('consentry', 'bare Nest, one insert') } };
}
