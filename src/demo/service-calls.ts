export interface Call {
  method: string;
  path: string;
  body?: object;
  status: number;
  answer?: Record<string, unknown>;
}

export type CallService = (method: string, path: string, body?: object) => Promise<Call>;

/** Calls the service's REST routes of one realm, as a back end would. */
export function createCaller(realmApi: string, token: string): CallService {
  return async (method, path, body) => {
    const response = await fetch(realmApi + path, {
      method,
      headers: { authorization: `Bearer ${token}`, ...(body && { 'content-type': 'application/json' }) },
      body: JSON.stringify(body),
    });
    const { ok, status } = response;
    if (!ok) throw new Error(`${method} ${path} was answered with HTTP ${status}`);
    const answer = status === 204 ? undefined : ((await response.json()) as Call['answer']);
    return { method, path, body, status, answer };
  };
}
