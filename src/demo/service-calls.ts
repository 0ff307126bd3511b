export interface Call {
  about: string;
  method: string;
  path: string;
  body?: object;
  status: number;
  answer?: Record<string, unknown>;
}

/** Calls the service's REST routes of one realm, as a back end would. */
export class ServiceCalls {
  constructor(
    private readonly realmApi: string,
    private readonly token: string,
  ) {}

  async send(method: string, path: string, body?: object): Promise<Omit<Call, 'about'>> {
    const response = await fetch(this.realmApi + path, {
      method,
      headers: { authorization: `Bearer ${this.token}`, ...(body && { 'content-type': 'application/json' }) },
      body: JSON.stringify(body),
    });
    const { ok, status } = response;
    if (!ok) throw new Error(`${method} ${path} was answered with HTTP ${status}`);
    const answer = status === 204 ? undefined : ((await response.json()) as Call['answer']);
    return { method, path, body, status, answer };
  }
}
