import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { PROFILES, realmFor } from '../support/algorithms.js';
import { consentAt } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { SHARED_SECRET, startService } from '../support/service.js';

// Debian's python3-jwcrypto installs for the system's Python, which need not be the first on PATH.
const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';
const jwcrypto = (call) =>
  JSON.parse(
    execFileSync(PYTHON, ['test/interop/server.py'], { input: JSON.stringify(call), encoding: 'utf8' }),
  );

const keys = jwcrypto({ do: 'generate' });
const ping = await startPing();
ping.jwks = keys.public;

const profiles = [{ id: 'defaults', signing: 'RS256', alg: 'RSA-OAEP-256', enc: 'A128GCM' }, ...PROFILES];
const service = await startService(profiles.map((profile) => realmFor(ping, profile)));

it.each(profiles)('completes both channels with $signing in $alg and $enc', async ({ id, ...algorithms }) => {
  const realm = consentAt(service, ping, id);
  const shared = { own: keys.private, theirs: await realm.jwks(), secret: SHARED_SECRET, ...algorithms };

  for (const pushed of [false, true]) {
    const claims = ping.claims({
      client_name: 'Café 日本',
      authorization_details: [{ type: 'payment', amount: '1.10' }],
    });
    const jwt = jwcrypto({ do: 'request', ...shared, claims, compress: pushed });
    const page = await realm.open(pushed ? (await realm.push(jwt)).json.consent_request_uri : jwt);
    expect(page.shown).toContain('Café 日本');

    const { consentResponse } = await page.submit({ scope: 'read' });
    expect(
      jwcrypto({ do: 'response', ...shared, token: consentResponse, issuer: ping.issuer }),
    ).toMatchObject({
      decision: true,
      scopes: ['openid', 'read'],
      csrf: claims.csrf,
      client_name: claims.client_name,
      authorization_details: claims.authorization_details,
    });
  }
});
