import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { consentAt, detailRows, scopes, scopeTexts } from '../support/consent.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';

const ping = await startPing();
const texts = {
  supported_scopes: [
    'read|Realm read',
    'write|en|Realm write',
    'share|Realm share',
    'internal|',
    'french|fr|Seulement',
  ],
  supported_claims: ['department|en|Your department', 'email|Realm email', 'secret|'],
  clients: [
    {
      client_id: 'myClient',
      client_name: 'From Document',
      scopes: ['read||Client | read', 'write'],
      claims: ['email|Client email'],
    },
  ],
};
const realms = [ping.realm('alpha', {}, texts), ping.realm('hiding', { undescribed_scopes: 'hide' }, texts)];
const service = await startService(realms);
const alpha = consentAt(service, ping, 'alpha');

describe('who asks', () => {
  it("names the client in the request's words", async () => {
    const { shown } = await alpha.ask({ username: 'demo-user' });
    expect(shown).toContain(
      'My Client is asking for your permission\nKeeps your notes\nSigned in as demo-user',
    );
  });

  it("falls back to the client's document, then to its id", async () => {
    expect((await alpha.ask({ client_name: ' \u200B' })).shown).toContain('From Document is asking');
    expect((await alpha.ask({ client_name: null, clientId: 'other' })).shown).toContain('other is asking');
  });

  it('does not show a username that is only a UUID', async () => {
    expect((await alpha.ask({ username: crypto.randomUUID() })).shown).not.toContain('Signed in');
  });
});

describe('scopes', () => {
  it("take the client's text, the realm's, the request's, ours, or else the name", async () => {
    const page = await alpha.ask({
      scopes: {
        read: 'Sent',
        write: 'Sent',
        email: 'Sent email',
        phone: 'phone',
        openid: null,
        custom: null,
        internal: 'Sent',
      },
    });
    expect(scopeTexts(page)).toEqual([
      'Client | read',
      'Realm write',
      'Sent email',
      'See your phone number',
      'Confirm who you are',
      'custom',
    ]);
    expect(page.text).not.toContain('internal');
  });

  it('are hidden and still granted where the realm hides those without a text', async () => {
    const hiding = consentAt(service, ping, 'hiding');
    const page = await hiding.ask({ scopes: scopes('custom', 'share', 'french') });
    expect(scopeTexts(page)).toEqual(['Realm share', 'french']);
    expect((await hiding.answerOf(await page.submit({ scope: [] }))).scopes).toEqual(['custom']);
  });

  it('are granted as they were shown, though the realm changes meanwhile', async () => {
    const changing = await startService(realms);
    const alpha = consentAt(changing, ping, 'alpha');
    const page = await alpha.ask({ scopes: scopes('share', 'write') });
    page.visitor.service = await changing.sibling([
      ping.realm('alpha', { required_scopes: ['write'] }, { supported_scopes: ['share|'] }),
      realms[1],
    ]);
    expect(scopeTexts(await page.reload())).toEqual(['Realm share', 'Realm write']);
    expect((await alpha.answerOf(await page.submit({ scope: [] }))).scopes).toEqual([]);
  });
});

it.each(['userinfo', 'user_info'])('lists each claim of id_token and %s once, in words', async (userinfo) => {
  const intent = { value: 'PDC-1', essential: true };
  const page = await alpha.ask({
    claims: {
      id_token: {
        openbanking_intent_id: intent,
        acr: { values: ['sca', 'ca'] },
        email: { essential: true },
        secret: null,
      },
      [userinfo]: { openbanking_intent_id: intent, email: null, department: null, shoeSize: {} },
      transaction: { id: 7, recurring: false, essential: 'pay now' },
    },
  });
  expect(page.html.querySelectorAll('li').map((item) => item.structuredText.split('\n'))).toEqual([
    ['The Open Banking reference of this request', 'PDC-1'],
    ['How securely you signed in', 'sca', 'ca'],
    ['Client email'],
    ['Your department'],
    ['Shoe size'],
    ['Transaction', 'ID: 7', 'Recurring: No', 'Essential: pay now'],
  ]);
});

describe('text from the request stays text', () => {
  const MARKUP = `"'></title></style><script>alert(1)</script><img src=x onerror=alert(1)>&lt;{client}$&<%= 1 %>`;

  it('in every claim, on the page and in the handoff', async () => {
    const consentApprovalRedirectUri = ping.approvalUri(`&ui_locales=${MARKUP}`);
    const page = await alpha.ask({
      client_name: MARKUP,
      client_description: MARKUP,
      username: MARKUP,
      csrf: MARKUP,
      consentApprovalRedirectUri,
      scopes: { [MARKUP]: null, described: MARKUP },
      claims: { id_token: { [MARKUP]: { value: MARKUP } }, other: { [MARKUP]: MARKUP } },
      authorization_details: [{ type: MARKUP, actions: [MARKUP], [MARKUP]: MARKUP }],
    });
    expect(page.html.querySelectorAll('script, img, [onerror]')).toEqual([]);
    expect(page.text).not.toContain('<script');
    expect(page.html.querySelector('h1').text).toBe(`${MARKUP} is asking for your permission`);
    expect(scopeTexts(page)).toEqual([MARKUP, MARKUP]);
    expect(detailRows(page)).toEqual([
      ['Actions', MARKUP],
      [MARKUP, MARKUP],
    ]);

    const handoff = await page.submit({ save_consent: 'on' });
    expect(handoff.html.querySelectorAll('script, img').map((element) => element.text)).toEqual([
      'document.forms[0].submit()',
    ]);
    expect(handoff.action).toBe(consentApprovalRedirectUri);
    expect(await alpha.answerOf(handoff)).toMatchObject({ scopes: [MARKUP, 'described'], username: MARKUP });
  });

  it('and cannot turn other text around', async () => {
    const page = await alpha.ask({
      client_name: 'Safe\u202Eknab',
      authorization_details: [{ type: 't', amount: '\u202E0001' }],
    });
    expect(page.text).not.toContain('\u202E');
    expect(detailRows(page)).toEqual([['Amount', '\uFFFD0001']]);
  });
});

describe('headers', () => {
  it('forbid framing, caching, referrers and other origins on every page', async () => {
    const page = await alpha.ask();
    for (const { headers, html } of [page, await page.submit(), await alpha.open('broken')]) {
      expect(Object.fromEntries(headers)).toMatchObject({
        'cache-control': 'no-store',
        'referrer-policy': 'no-referrer',
        'x-frame-options': 'DENY',
        'x-content-type-options': 'nosniff',
      });
      const style = createHash('sha256').update(html.querySelector('style').rawText).digest('base64');
      expect(headers.get('content-security-policy')).toContain(
        `default-src 'none'; style-src 'sha256-${style}'; img-src data:; base-uri 'none'; frame-ancestors 'none'`,
      );
    }
  });

  it('limit where the consent form posts, but not where the server then redirects', async () => {
    const page = await alpha.ask();
    expect(page.headers.get('content-security-policy')).toContain("form-action 'self'");
    expect((await page.submit()).headers.get('content-security-policy')).not.toContain('form-action');
  });

  it.each([
    ['http://consent.example.com', '', /^consentry-\S+; Path=\/; HttpOnly; SameSite=Lax$/],
    ['https://consent.example.com', '', /^__Host-consentry-\S+; Path=\/; HttpOnly; Secure; SameSite=Lax$/],
    [
      'https://example.com/gate/way/',
      '/gate/way',
      /^__Secure-consentry-\S+; Path=\/gate\/way; HttpOnly; Secure; SameSite=Lax$/,
    ],
  ])('take the form and the cookie from PUBLIC_URL %s', async (PUBLIC_URL, prefix, cookie) => {
    const behindGateway = consentAt(await service.sibling(realms, { PUBLIC_URL }), ping, 'alpha');
    const page = await behindGateway.ask({}, { 'x-forwarded-host': 'evil.example' });
    expect(page.action).toBe(`${prefix}/realms/alpha/consent`);
    expect(page.headers.get('set-cookie')).toMatch(cookie);
    const stripped = { ...page, action: '/realms/alpha/consent' };
    expect((await page.visitor.submit(stripped, {}, { origin: new URL(PUBLIC_URL).origin })).status).toBe(
      200,
    );
  });
});
