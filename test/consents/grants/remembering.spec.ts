import { describe, expect, it } from 'vitest';
import { newSession } from '../../support/authorizations.js';
import { newSubject, startGrantsRealm } from '../../support/grants-realm.js';
import { expectRefusal } from '../../support/service.js';

const { ping, alpha, server, api, grants, configure } = await startGrantsRealm();
const [A, B] = ['https://a.example.com/', 'https://b.example.com/'];

async function remember(params, session, body = {}) {
  const { json } = await server.start({ ...params, prompt: 'consent' }, session);
  return server.allow(json, session, { save_consent: true, ...body });
}
const actionFor = async (params, session) => (await server.start(params, session)).json.action;

describe('a saved consent', () => {
  it('skips the page for the resources that it was given for alone', async () => {
    const session = newSession();
    await remember({ resource: A }, session);
    expect(await actionFor({ resource: 'https://A.example.com:443' }, session)).toBe('issue');
    for (const resource of [B, [A, B], undefined])
      expect(await actionFor({ resource }, session)).toBe('consent');
    expectRefusal(await server.start({ resource: B, prompt: 'none' }, session), 'consent.required');
  });

  it('is one for each set of resources, which a denial for another leaves alone', async () => {
    const session = newSession();
    const { subject } = session;
    for (const resource of [undefined, A, B]) await remember({ resource }, session);
    const pages = [];
    for (let cursor = ''; cursor !== null;) {
      const page = await api('GET', `/consents?subject=${subject}&limit=1&cursor=${cursor}`);
      pages.push(...page.items.map(({ resource }) => resource.join()));
      cursor = page.next_cursor;
    }
    expect(pages.sort()).toEqual(['', A, B]);

    await remember({ resource: B }, session, { decision: 'deny' });
    expect([await actionFor({ resource: A }, session), await actionFor({ resource: B }, session)]).toEqual([
      'issue',
      'consent',
    ]);
    const covered = async (resource) =>
      (await api('POST', '/consents/check', { subject, client_id: 'app', scopes: ['read'], resource }))
        .covered;
    expect([await covered([A]), await covered([B]), await covered(undefined)]).toEqual([true, false, true]);
  });

  it("goes by the resource in Ping's approval URI, and asks where that is not certain", async () => {
    const username = newSubject();
    const asking = (query) => ({
      username,
      consentApprovalRedirectUri: `${ping.issuer}/authorizeWithConsent?${query}`,
    });
    const emptyObject = `${Buffer.from('{"alg":"none"}').toString('base64url')}.e30.`;
    for (const query of [`resource=${A}`, 'state=1']) await alpha.save(asking(query));
    const asks = async (query) => (await alpha.ask(asking(query))).asks;
    expect([await asks(`resource=${A}`), await asks('state=2')]).toEqual([false, false]);
    for (const query of [`resource=${B}`, `resource=${B}&request=${emptyObject}`, 'resource=no%20uri'])
      expect(await asks(query), query).toBe(true);
  });

  it('counts only under the terms that the person was shown', async () => {
    const session = newSession();
    await configure({ terms_version: '1' });
    await remember({ scope: 'read write' }, session);
    const { json: open } = await server.start({ scope: 'openid' }, session);
    await configure({ terms_version: '2' });
    await server.allow(open, session, { save_consent: true });
    for (const scope of ['read', 'openid']) expect(await actionFor({ scope }, session)).toBe('consent');
    expect(
      (await api('POST', '/consents/check', { subject: session.subject, client_id: 'app', scopes: [] }))
        .covered,
    ).toBe(false);

    await remember({ scope: 'read' }, session);
    expect([
      await actionFor({ scope: 'read' }, session),
      await actionFor({ scope: 'write' }, session),
    ]).toEqual(['issue', 'consent']);
    expect(await grants({ subject: session.subject })).toMatchObject([{ terms_version: '1' }]);
    await remember({ scope: 'openid read write' }, session);
    expect(await grants({ subject: session.subject })).toMatchObject([{ terms_version: '2' }]);
  });
});
