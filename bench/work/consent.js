import { compactDecrypt, CompactSign, compactVerify } from 'jose';
import { compare, CONNECTIONS, load, timed } from '../measure.js';
import {
  consentFlows,
  encryptTo,
  many,
  REALM,
  serverEncryption,
  serverSigning,
  signedConsentRequest,
} from '../parties.js';

const OPERATIONS = 3000;

/** Decrypt, verify, sign and encrypt, with the same library, key sizes and concurrency, and nothing else. */
async function joseAlone(_, request) {
  const { plaintext } = await compactDecrypt(request, serverEncryption.privateKey);
  const { payload } = await compactVerify(plaintext, serverSigning.publicKey);
  await encryptTo(
    serverEncryption.publicKey,
    await new CompactSign(payload).setProtectedHeader({ alg: 'RS256' }).sign(serverSigning.privateKey),
  );
}

export default async function consent(lab) {
  const server = await lab.consentry(REALM);
  const flows = await consentFlows(server);
  const prepare = async () => ({
    forService: await many(OPERATIONS, () => flows.prepare()),
    forJose: await many(OPERATIONS, async () =>
      encryptTo(serverEncryption.publicKey, await signedConsentRequest()),
    ),
  });
  const figures = await compare(lab, prepare, {
    async consentry({ forService }) {
      const measured = await load(lab, server, forService, flows.run);
      await Promise.all(forService.map(flows.check));
      return measured;
    },
    async 'its JOSE operations alone'({ forJose }) {
      const before = process.cpuUsage();
      const measured = await timed(Array(CONNECTIONS).fill(), forJose, joseAlone);
      const { user, system } = process.cpuUsage(before);
      return { ...measured, cpu_us: (user + system) / OPERATIONS };
    },
  });
  return {
    figures,
    consent_vs_crypto: figures.consentry.per_second / figures['its JOSE operations alone'].per_second,
  };
}
