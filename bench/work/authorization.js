import { randomUUID } from 'node:crypto';
import { httpRequest } from '../connection.js';
import { compare, load } from '../measure.js';
import {
  allowOnPage,
  apiRequest,
  assertion,
  authorizationRequest,
  many,
  REALM,
  VERIFIER,
} from '../parties.js';

const OPERATIONS = 600;

/** A first visit at a server of one's own: sign in, allow on our page, respond, and redeem the code. Seven requests. */
async function logIn(connection, credentials) {
  const call = async (path, body, expected) =>
    JSON.parse((await connection.send(apiRequest('POST', path, body), 200, expected)).body);
  const params = authorizationRequest();
  const { id } = await call('/authorizations', { params }, /^{"action":"authenticate"/);

  const step = `/authorizations/${id}`;
  const auth_time = Math.floor(Date.now() / 1000);
  const session = { id: randomUUID(), subject: randomUUID(), journeys: ['Login'], auth_time };
  const { redirect_to } = await call(`${step}/authenticated`, { session }, /^{"action":"consent"/);
  const { pathname, search } = new URL(redirect_to);
  const consent_response = await allowOnPage(connection, httpRequest('GET', pathname + search), ['read']);
  const { grant } = await call(`${step}/consent`, { session, consent_response }, /^{"action":"issue"/);
  await call(`${step}/response`, { code: 'the-code' }, /^{"redirect_to":".*code=the-code/);

  const { redirect_uri } = params;
  const redeeming = {
    grant_type: 'authorization_code',
    code: 'the-code',
    redirect_uri,
    code_verifier: VERIFIER,
  };
  await call(
    '/token-requests/evaluate',
    { params: { ...redeeming, ...credentials }, grant },
    /^{"allowed":true.*"scopes":\["openid","read"]/,
  );
}

export default async function authorization(lab) {
  const server = await lab.consentry(REALM);
  const { figures } = await compare(lab, () => many(OPERATIONS, assertion), {
    consentry: (assertions) => load(lab, server, assertions, logIn),
  });
  return { figures, rates: { authorization_flows_per_second: figures.consentry.per_second } };
}
