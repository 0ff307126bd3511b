import { openServiceAccount } from './service-account.js';

const { PING_REALM_URL, PING_SERVICE_ACCOUNT_ID, PING_SERVICE_ACCOUNT_KEY_FILE } = process.env;
const { PING_COOKIE_NAME, PING_SESSION_TOKEN } = process.env;
if (!PING_REALM_URL) throw new Error('Set PING_REALM_URL');
if (!(PING_SERVICE_ACCOUNT_ID ? PING_SERVICE_ACCOUNT_KEY_FILE : PING_COOKIE_NAME && PING_SESSION_TOKEN))
  throw new Error(
    'Set PING_SERVICE_ACCOUNT_ID and PING_SERVICE_ACCOUNT_KEY_FILE, or PING_COOKIE_NAME and PING_SESSION_TOKEN',
  );
const account =
  PING_SERVICE_ACCOUNT_ID &&
  (await openServiceAccount(PING_SERVICE_ACCOUNT_ID, PING_SERVICE_ACCOUNT_KEY_FILE, PING_REALM_URL));

/** This person's tokens cannot be deleted, and sending the event again would not help. */
export class Refusal extends Error {}

/** Statuses that may concern one person alone. Any other failure would meet the next event too. */
const REFUSALS = [400, 403, 404, 414];

/** Tomcat rejects `/` and `\` even when they are percent-encoded, and `.` and `..` lead elsewhere (RFC 3986 §6.2.2). */
const fitsInPath = (name) => !/^\.\.?$|[/\\]/.test(name);

async function send(method, path, signal) {
  const credentials = account ? await account.headers(signal) : { [PING_COOKIE_NAME]: PING_SESSION_TOKEN };
  const response = await fetch(PING_REALM_URL.replace(/\/$/, '') + path, {
    method,
    headers: { 'accept-api-version': 'resource=1.1', ...credentials },
    redirect: 'manual',
    signal,
  });
  return { status: response.status, body: await response.json().catch(() => undefined) };
}

/** Ping may end an access token before its time, so a call that it does not allow is repeated with a new one. */
async function call(method, path, signal) {
  const answer = await send(method, path, signal);
  if (!account || ![401, 403].includes(answer.status)) return answer;
  account.forgetToken();
  return send(method, path, signal);
}

const failure = (status, message) => new (REFUSALS.includes(status) ? Refusal : Error)(message);

/** Deletes all the tokens that a client has for a person. Doing it twice does no harm. */
export async function deleteTokens({ erased, subject, client_id }) {
  if (erased) throw new Refusal('the person was erased first');
  if (![subject, client_id].every(fitsInPath))
    throw new Refusal('a path cannot name the person or the client');

  // All the calls together fit in the 15 seconds that Consentry waits.
  const signal = AbortSignal.timeout(12_000);
  const applications = `/users/${encodeURIComponent(subject)}/oauth2/applications`;
  const { status, body } = await call('DELETE', `${applications}/${encodeURIComponent(client_id)}`, signal);
  // A gateway's maintenance page may be a 200 too, but is no JSON object.
  if (status === 200 && body?.constructor === Object) return;
  if (status === 200) throw new Error("the answer is 200, but is not Ping's JSON");
  if (status !== 404) throw failure(status, `Ping answered ${status}`);

  // A 404 means that there were no tokens, or else that the realm or the user is wrong. The list tells which.
  const list = await call('GET', `${applications}?_queryFilter=true`, signal);
  if (list.status !== 200 || !Array.isArray(list.body?.result))
    throw failure(list.status, `Ping answered 404, and ${list.status} with no list of applications`);
  if (list.body.result.some(({ _id }) => _id === client_id))
    throw new Refusal('Ping answered 404, and still lists the client');
}
