import { formPost } from '../connection.js';
import { compare, load } from '../measure.js';
import { many, parForm, push, REALM } from '../parties.js';

const OPERATIONS = 6000;

export default async function par(lab) {
  const at = (server, path) => (forms) =>
    load(
      lab,
      server,
      forms.map((form) => formPost(path, form)),
      push,
    );
  const { figures, ratio } = await compare(lab, () => many(OPERATIONS, parForm), {
    consentry: at(await lab.consentry(REALM), '/realms/bench/par'),
    'oidc-provider on Postgres': at(
      await lab.oidcProvider({ DATABASE_URL: await lab.database() }),
      '/request',
    ),
    'oidc-provider in memory': at(await lab.oidcProvider({}), '/request'),
  });
  return {
    figures,
    ratios: {
      par_vs_peer: ratio('consentry', 'oidc-provider on Postgres'),
      par_vs_peer_in_memory: ratio('consentry', 'oidc-provider in memory'),
    },
  };
}
