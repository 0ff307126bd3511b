import { expect } from 'vitest';

/** All that a realm holds, apart from its history. The release and today's service are asked in the same way. */
export async function holdingsOf(service, id) {
  async function get(path) {
    const { status, json, text } = await service.admin('GET', `/${id}${path}`);
    expect(status, text).toBe(200);
    return json;
  }
  return {
    document: await get(''),
    clients: (await get('/clients')).items,
    keys: (await get('/keys')).items,
    consents: (await get('/consents')).items,
    jwks: (await service.fetch(`/realms/${id}/jwks`)).json,
  };
}
