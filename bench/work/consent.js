import { httpRequest } from '../connection.js';
import { consentJose, encryptTo } from '../consent-jose.js';
import { compare, CONNECTIONS, load, timed } from '../measure.js';
import {
  consentFlows,
  many,
  REALM,
  serverEncryption,
  serverSigning,
  signedConsentRequest,
} from '../parties.js';

const OPERATIONS = 1500;
const CEILING = 'its JOSE operations alone';

const { decryptAndVerify, signAndEncrypt } = consentJose(serverSigning, serverEncryption);

async function joseAlone({ bare }) {
  const before = process.cpuUsage();
  const measured = await timed(Array(CONNECTIONS).fill(), bare, async (_, request) =>
    signAndEncrypt(await decryptAndVerify(request)),
  );
  const { user, system } = process.cpuUsage(before);
  return { ...measured, cpu_us: (user + system) / bare.length };
}

/** Shows how much of the ceiling HTTP and commits take before a service does anything of its own. */
async function bareFlow(lab, env) {
  const pems = [serverSigning, serverEncryption].map(({ privateKey }) =>
    privateKey.export({ type: 'pkcs8', format: 'pem' }),
  );
  const server = await lab.peer('bare-consent', { PRIVATE_KEYS: JSON.stringify(pems), ...env }, '/ready');
  return ({ bare }) =>
    load(lab, server, bare, async (connection, request) => {
      const { body: id } = await connection.send(httpRequest('GET', `/open?consent_request=${request}`), 200);
      await connection.send(httpRequest('POST', `/decide/${id}`), 200, /^eyJ/);
    });
}

export default async function consent(lab) {
  const server = await lab.consentry(REALM);
  const flows = await consentFlows(server);
  const prepare = async () => ({
    whole: await many(OPERATIONS, () => flows.prepare()),
    bare: await many(OPERATIONS, async () =>
      encryptTo(serverEncryption.publicKey, await signedConsentRequest()),
    ),
  });
  const { figures, ratio } = await compare(lab, prepare, {
    consentry: ({ whole }) => flows.measure(lab, whole),
    [CEILING]: joseAlone,
    'bare Fastify, two commits': await bareFlow(lab, { DATABASE_URL: await lab.database() }),
    'bare Fastify, nothing stored': await bareFlow(lab, {}),
  });
  return {
    figures,
    ratios: {
      consent_vs_bare: ratio('consentry', 'bare Fastify, two commits'),
      consent_vs_crypto: ratio('consentry', CEILING),
      bare_commits_vs_crypto: ratio('bare Fastify, two commits', CEILING),
      bare_http_vs_crypto: ratio('bare Fastify, nothing stored', CEILING),
    },
  };
}
