import { compare, load, worst } from '../measure.js';
import { apiRequest, REALM } from '../parties.js';

const OPERATIONS = 10_000;

const SCOPES = { client_id: 'app', params: { scope: 'openid read write', ui_locales: 'en-GB' } };
const ACR = {
  client_id: 'app',
  params: { acr_values: 'push otp' },
  session: { id: 's1', subject: 'demo', journeys: ['Login', 'Otp'], properties: { AuthType: 'otp' } },
};

export default async function policy(lab) {
  const [service, bare] = [
    await lab.consentry(REALM),
    await lab.peer('bare-nest', { DATABASE_URL: await lab.database() }, '/ready'),
  ];
  const at = (server, path, body, expected) => () =>
    load(lab, server, Array(OPERATIONS).fill(apiRequest('POST', path, body)), (connection, request) =>
      connection.send(request, 200, expected),
    );
  const { figures, ratio } = await compare(lab, () => undefined, {
    scopes: at(
      service,
      '/scopes/evaluate',
      SCOPES,
      /^{"allowed":true,"scopes":\["openid","read","write"].*Read your messages/,
    ),
    'bare Nest, same body as scopes': at(bare, '/nothing', SCOPES, /^{"allowed":true/),
    acr: at(service, '/acr/evaluate', ACR, /^{"allowed":true,"authenticate":false.*"acr":"otp"/),
    'bare Nest, same body as acr': at(bare, '/nothing', ACR, /^{"allowed":true/),
  });
  const each = Object.fromEntries(
    ['scopes', 'acr'].map((name) => [`${name}_vs_bare`, ratio(name, `bare Nest, same body as ${name}`)]),
  );
  return { figures, ratios: { policy_vs_bare: worst(each), ...each } };
}
