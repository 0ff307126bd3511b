import { randomUUID } from 'node:crypto';
import { sha256 } from '../platform/secrets.js';
import type { Call, CallService } from './service-calls.js';

const redirect_uri = 'https://saver.example/callback';

/** A client that the demo adds to the example realm. Its secret is shown on the page, and so is no secret. */
export const SAVER = {
  client_id: 'round-up-saver',
  client_name: 'Round-up Saver',
  client_secret: 'demo-secret',
  redirect_uris: [redirect_uri],
  grant_types: ['authorization_code', 'refresh_token'],
  scopes: ['openid', 'accounts'],
};

type Step = Call & { about: string };

/** Makes the calls that an authorization server of one's own makes for a login, and then for a withdrawal. */
export async function runLogin(callService: CallService, subject: string): Promise<Step[]> {
  const { client_id, client_secret } = SAVER;
  const calls: Step[] = [];
  async function call(about: string, method: string, path: string, body?: object) {
    const made = await callService(method, path, body);
    calls.push({ about, ...made });
    return made.answer ?? {};
  }
  const code_verifier = `${randomUUID()}-${randomUUID()}`;
  const code_challenge = sha256(code_verifier);
  const session = { id: randomUUID(), subject, journeys: ['Login'], auth_time: Math.ceil(Date.now() / 1000) };
  const authorization = `Basic ${btoa(`${client_id}:${client_secret}`)}`;

  const { id } = await call('A request arrives, and nobody is signed in', 'POST', '/authorizations', {
    params: {
      client_id,
      redirect_uri,
      response_type: 'code',
      scope: 'openid accounts',
      code_challenge,
      code_challenge_method: 'S256',
    },
  });
  const step = `/authorizations/${String(id)}`;
  const { csrf } = await call('The person has signed in', 'POST', `${step}/authenticated`, { session });
  const { grant } = await call('The person allows it', 'POST', `${step}/consent`, {
    session,
    decision: 'allow',
    csrf,
  });
  await call('The server has minted a code', 'POST', `${step}/response`, { code: 'demo-code' });
  await call('The client redeems the code', 'POST', '/token-requests/evaluate', {
    params: { grant_type: 'authorization_code', code: 'demo-code', redirect_uri, code_verifier },
    authorization,
    grant,
  });
  const connection = new URLSearchParams({ subject, client_id }).toString();
  await call('Later, the person withdraws', 'DELETE', `/connections?${connection}`);
  await call('So the refresh token is refused', 'POST', '/token-requests/evaluate', {
    params: { grant_type: 'refresh_token', refresh_token: 'demo-refresh-token' },
    authorization,
    grant,
  });
  return calls;
}
