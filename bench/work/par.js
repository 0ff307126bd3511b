import { formPost } from '../connection.js';
import { compare, load } from '../measure.js';
import { CLIENT, ISSUER, many, parForm, push, REALM } from '../parties.js';

const OPERATIONS = 6000;

export default async function par(lab) {
  const peer = (env) =>
    lab.peer(
      'oidc-provider',
      { ISSUER, CLIENT: JSON.stringify(CLIENT), ...env },
      '/.well-known/openid-configuration',
    );
  const at = (server, path) => (forms) =>
    load(
      lab,
      server,
      forms.map((form) => formPost(path, form)),
      push,
    );
  const figures = await compare(lab, () => many(OPERATIONS, parForm), {
    consentry: at(await lab.consentry(REALM), '/realms/bench/par'),
    'oidc-provider on Postgres': at(await peer({ DATABASE_URL: await lab.database() }), '/request'),
    'oidc-provider in memory': at(await peer({}), '/request'),
  });
  const over = (name) => figures.consentry.per_second / figures[name].per_second;
  return {
    figures,
    par_vs_peer: over('oidc-provider on Postgres'),
    par_vs_peer_in_memory: over('oidc-provider in memory'),
  };
}
