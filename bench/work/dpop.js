import { formPost } from '../connection.js';
import { compare, load } from '../measure.js';
import { dpopProof, many, parForm, push, REALM } from '../parties.js';

const OPERATIONS = 3000;

/** PAR with a DPoP proof. Each server knows its own URL in another way, and so gets proofs of its own. */
export default async function dpop(lab) {
  const at = (server, origin, path) => async (forms) => {
    const requests = await Promise.all(
      forms.map(async (form) => formPost(path, form, { dpop: await dpopProof(origin + path) })),
    );
    return load(lab, server, requests, push);
  };
  const service = await lab.consentry(REALM);
  const peer = await lab.oidcProvider({ DATABASE_URL: await lab.database() });
  const { figures, ratio } = await compare(lab, () => many(OPERATIONS, parForm), {
    consentry: at(service, service.url, '/realms/bench/par'),
    'oidc-provider on Postgres': at(peer, 'http://bench', '/request'),
  });
  return { figures, ratios: { par_dpop_vs_peer: ratio('consentry', 'oidc-provider on Postgres') } };
}
