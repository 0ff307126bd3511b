import { expect, it } from 'vitest';
import { HealthController } from '../../../src/platform/health.controller.js';
import { ACCESS } from '../../../src/platform/http/access.js';
import { routesOf } from '../../support/routes.js';
import { ADMIN_TOKEN, SERVICE_TOKEN, startService } from '../../support/service.js';

const realms = [{ id: 'alpha', issuer: 'https://as.example.com' }];
const SECOND_TOKEN = 'second-token-for-tests-0123456789-secret';
const service = await startService(realms, { SERVICE_TOKENS: `${SERVICE_TOKEN}, ${SECOND_TOKEN}` });
const tokenless = await service.sibling(realms, { SERVICE_TOKENS: '', ADMIN_TOKENS: '' });

const routes = routesOf(service.app);
const guarded = routes.filter(({ path }) => path.startsWith('/v1/'));
const ADMIN_ONLY = /^\/v1\/realms(\/:realm(\/(clients|keys|subjects|webhooks|grants\/import)\b.*)?)?$/;

const call = ({ method, path }, authorization, on = service) =>
  on.fetch(path.replace(':realm', 'nowhere'), { method, headers: authorization ? { authorization } : {} });

it('has every route declare who may call it: a role under /v1, and the public elsewhere', () => {
  expect(guarded.length).toBeGreaterThanOrEqual(10);
  const due = (path) => (ADMIN_ONLY.test(path) ? 'admin' : path.startsWith('/v1/') ? 'service' : 'public');
  expect(routes).toEqual(routes.map((route) => ({ ...route, access: due(route.path) })));
});

it.each(guarded)(
  '$method $path admits its role alone, before it says whether the realm exists',
  async (route) => {
    for (const authorization of [
      undefined,
      'Bearer',
      `Bearer ${SERVICE_TOKEN}x`,
      `Bearer ${SERVICE_TOKEN.slice(0, -1)}`,
      `Basic ${ADMIN_TOKEN}`,
    ]) {
      const { status, headers, json } = await call(route, authorization);
      expect([status, headers.get('www-authenticate'), json.code]).toEqual([
        401,
        'Bearer',
        'unauthenticated',
      ]);
    }
    const admitted = async (token) => ![401, 403].includes((await call(route, `bearer ${token}`)).status);
    expect(await Promise.all([ADMIN_TOKEN, SERVICE_TOKEN, SECOND_TOKEN].map(admitted))).toEqual([
      true,
      ...Array(2).fill(route.access === 'service'),
    ]);

    for (const authorization of [undefined, 'Bearer ', `Bearer ${ADMIN_TOKEN}`])
      expect((await call(route, authorization, tokenless)).status).toBe(401);
  },
);

it('closes a route that declares nothing, even to an admin', async () => {
  const handler = HealthController.prototype.live;
  Reflect.deleteMetadata(ACCESS, handler);
  const response = await call({ method: 'GET', path: '/health/live' }, `Bearer ${ADMIN_TOKEN}`);
  Reflect.defineMetadata(ACCESS, 'public', handler);
  expect(response).toMatchObject({
    status: 403,
    json: { detail: 'This route does not declare who may call it' },
  });
});
