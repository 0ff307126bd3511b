import { describe, expect, it } from 'vitest';
import { ISSUER } from '../support/clients.js';
import { SHARED_SECRET, startService } from '../support/service.js';
import { newSecret, startReceiver } from '../support/webhooks.js';
import { FORMATS } from './support/formats.js';
import { formsOf } from './support/schema-forms.js';

// The OpenAPI document could name a key that the service has stopped taking, so these tests send them all.

const NEEDED = {
  '.id': 'alpha',
  '.issuer': ISSUER,
  '.client_id': 'app',
  '.name': 'other',
  '.redirect_url': 'https://other.example.com/consent',
  '.shared_secret': SHARED_SECRET,
  '.jwks_uri': 'https://other.example.com/jwks',
  '.url': (await startReceiver()).url,
  '.secret': newSecret(),
  '.scope_prefixes': ['payment:'],
  // Valid for a realm and for a field of a detail alike.
  '.path': '/amount',
};

/** A value with every key of a schema, at any depth. Null means the default, while an unknown key is an error. */
function withEveryKey(document, schema) {
  const [{ members }] = formsOf(document, schema);
  const valueOf = (step) => NEEDED[step] ?? withEveryKey(document, members.get(step));
  if (members.has('[]')) return valueOf('[]') && [valueOf('[]')];
  if (members.has('.*')) return valueOf('.*') && { some: valueOf('.*') };
  if (members.size === 0) return null;
  return Object.fromEntries([...members.keys()].map((step) => [step.slice(1), valueOf(step)]));
}

describe.each(FORMATS)('every key of a realm, a client and the texts of $name', ({ openapi, surface }) => {
  const { schema } = openapi.paths['/v1/realms/{realm}'].put.requestBody.content['application/json'];
  const realm = withEveryKey(openapi, schema);
  realm.consent.theme.texts = { en: Object.fromEntries(surface.text_keys.map((key) => [key, 'Our own'])) };
  const stored = { consent: { theme: { texts: realm.consent.theme.texts } } };

  it('is taken in the file', async () => {
    const service = await startService([realm]);
    expect((await service.admin('GET', '/alpha')).json).toMatchObject(stored);
  });

  it('is taken over REST', async () => {
    const service = await startService([]);
    const put = await service.admin('PUT', '/alpha', realm);
    expect(put.json, put.text).toMatchObject(stored);
    const client = await service.admin('PUT', '/alpha/clients/app', realm.clients[0]);
    expect(client.status, client.text).toBe(200);
  });
});
