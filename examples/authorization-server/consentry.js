const { CONSENTRY_URL = 'http://127.0.0.1:8080', SERVICE_TOKEN } = process.env;

/** Calls one of the realm's service routes. */
export async function consentry(path, body) {
  const response = await fetch(`${CONSENTRY_URL}/v1/realms/example${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${SERVICE_TOKEN}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.detail);
  return answer;
}

export const consentryKeys = async () =>
  (await (await fetch(`${CONSENTRY_URL}/realms/example/jwks`)).json()).keys;
