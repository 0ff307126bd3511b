const { PING_REALM_URL, PING_COOKIE_NAME, PING_SESSION_TOKEN } = process.env;
if (!PING_REALM_URL || !PING_COOKIE_NAME || !PING_SESSION_TOKEN)
  throw new Error('Set PING_REALM_URL, PING_COOKIE_NAME and PING_SESSION_TOKEN');

/** `.` and `..` lead to another path even when percent-encoded (RFC 3986 §6.2.2), and a DELETE must not go there. */
export const fitsInPath = (name) => name !== '.' && name !== '..';

async function call(method, path) {
  const response = await fetch(PING_REALM_URL.replace(/\/$/, '') + path, {
    method,
    headers: { 'accept-api-version': 'resource=1.1', [PING_COOKIE_NAME]: PING_SESSION_TOKEN },
    redirect: 'manual',
    // Two calls fit in the 15 seconds that Consentry waits.
    signal: AbortSignal.timeout(6000),
  });
  return { status: response.status, body: await response.json().catch(() => undefined) };
}

/** Deletes all the tokens that a client has for a person. Doing it twice does no harm. */
export async function deleteTokens(subject, clientId) {
  const applications = `/users/${encodeURIComponent(subject)}/oauth2/applications`;
  const { status } = await call('DELETE', `${applications}/${encodeURIComponent(clientId)}`);
  if (status === 200) return;
  if (status !== 404) throw new Error(`Ping answered ${status}`);

  // A 404 means that there were no tokens, or else that the realm or the user is wrong. The list tells which.
  const list = await call('GET', `${applications}?_queryFilter=true`);
  if (list.status !== 200 || !Array.isArray(list.body?.result))
    throw new Error(`Ping answered 404, and ${list.status} with no list of the person's applications`);
  if (list.body.result.some(({ _id }) => _id === clientId))
    throw new Error('Ping answered 404, and still lists the client');
}
