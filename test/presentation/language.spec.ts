import { describe, expect, it } from 'vitest';
import { ENGLISH } from '../../src/presentation/texts/en.js';
import { SHIPPED } from '../../src/presentation/texts/languages.js';
import { placeholdersOf } from '../../src/presentation/texts/placeholders.js';
import { consentAt, scopes, scopeTexts } from '../support/consent.js';
import { unsigned } from '../support/keys.js';
import { startPing } from '../support/ping.js';
import { startService } from '../support/service.js';

const LOGO = `data:image/svg+xml;base64,${btoa('<svg xmlns="http://www.w3.org/2000/svg"/>')}`;

const ping = await startPing();
const service = await startService([
  ping.realm(
    'alpha',
    {},
    {
      supported_scopes: [
        'read|en_GB|Peruse',
        'read|en|Read',
        'read|de|Lesen',
        'read|Any',
        'write|en|Write',
        'write|ja|書く',
      ],
      clients: [{ client_id: 'own', scopes: ['read|Client any'] }],
    },
  ),
  ping.realm('themed', {
    saved_by: 'service',
    saved_lifetime_seconds: 30 * 86_400,
    theme: {
      name: 'Example <Bank>',
      logo: LOGO,
      colors: { accent: '#ffd400', accent_dark: '#036', header: '#101820' },
      privacy_policy_url: 'https://bank.example/privacy?a=1&b=2',
      terms_url: 'https://bank.example/terms',
      texts: {
        en: { heading: 'Connect <b>{client}</b>?', error_invalid_heading: 'Sorry', scope_openid: 'Know you' },
        de_CH: { deny: 'Nei' },
        he: { allow: 'אישור' },
      },
    },
  }),
]);

const ask = (realm, uiLocales, acceptLanguage, claims = {}) =>
  consentAt(service, ping, realm).ask(
    { consentApprovalRedirectUri: ping.approvalUri(uiLocales ? `&ui_locales=${uiLocales}` : ''), ...claims },
    acceptLanguage ? { 'accept-language': acceptLanguage } : {},
  );
const languageOf = ({ html }) => ['lang', 'dir'].map((name) => html.querySelector('html').getAttribute(name));
const buttonsOf = ({ html }) => html.querySelectorAll('button').map((button) => button.text);

describe('the language', () => {
  it.each([
    ['de', 'fr', 'de', 'Erlauben'],
    ['ja%20fr-CA%20de', 'es', 'fr', 'Autoriser'],
    ['ja+ES_mx', '', 'es', 'Permitir'],
    ['ar', '', 'ar', 'السماح'],
    ['', 'ja, de;q=0.5, fr;q=0.8', 'fr', 'Autoriser'],
    ['', 'de;q=0, *', 'en', 'Allow'],
    ['xx', 'de-AT', 'de', 'Erlauben'],
    ['%00 ../../x -- constructor', ';;q=x,,', 'en', 'Allow'],
    ['de-1-2-3', '', 'de', 'Erlauben'],
    ['', '', 'en', 'Allow'],
  ])('for ui_locales %j and Accept-Language %j is %s', async (uiLocales, acceptLanguage, language, allow) => {
    const page = await ask('alpha', uiLocales, acceptLanguage);
    expect(languageOf(page)).toEqual([language, language === 'ar' ? 'rtl' : 'ltr']);
    expect([buttonsOf(page)[1], page.headers.get('content-language')]).toEqual([allow, language]);
    expect(languageOf(await page.submit())).toEqual(languageOf(page));
  });

  it('is read from a request object before the query', async () => {
    expect(languageOf(await ask('alpha', `fr&request=${unsigned({ ui_locales: 'es' })}`))[0]).toBe('es');
  });

  it("of an error page is the browser's, since the request cannot be believed", async () => {
    expect((await ask('alpha', 'de', 'fr', { aud: 'other' })).shown).toContain('Impossible de poursuivre');
  });

  it.each([...SHIPPED])('%s has every text, with the same placeholders', (_, texts) => {
    const shape = (all) => Object.entries(all).map(([key, text]) => [key, placeholdersOf(text).sort()]);
    expect(shape(texts)).toEqual(shape(ENGLISH));
  });
});

describe("a scope's text", () => {
  it.each([
    ['en-GB', ['Peruse', 'Write']],
    ['en-US', ['Read', 'Write']],
    ['', ['Read', 'Write']],
    ['de-CH+en-GB', ['Lesen', 'Write']],
    ['fr', ['Any', 'Write']],
    ['ja', ['Any', '書く']],
  ])('for %j is %j', async (uiLocales, expected) => {
    expect(scopeTexts(await ask('alpha', uiLocales, '', { scopes: scopes('read', 'write') }))).toEqual(
      expected,
    );
  });

  it("is the client's in any locale before the realm's in the reader's", async () => {
    expect(scopeTexts(await ask('alpha', 'de', '', { clientId: 'own', scopes: scopes('read') }))).toEqual([
      'Client any',
    ]);
  });
});

describe("a realm's look", () => {
  it('sets the name, logo, links and texts', async () => {
    const page = await ask('themed');
    expect(page.html.querySelector('header').text.trim()).toBe('Example <Bank>');
    expect(page.html.querySelector('header img').getAttribute('src')).toBe(LOGO);
    expect(page.html.querySelector('h1').text).toBe('Connect <b>My Client</b>?');
    expect(scopeTexts(page)[0]).toBe('Know you');
    expect(page.shown).toContain('Remember my choice for up to 30 days');
    expect(
      page.html.querySelectorAll('footer a').map((link) => [link.text, link.getAttribute('href')]),
    ).toEqual([
      ['Privacy policy', 'https://bank.example/privacy?a=1&b=2'],
      ['Terms of use', 'https://bank.example/terms'],
    ]);
    expect((await ask('themed', '', '', { aud: 'other' })).shown).toContain('Example <Bank>\n!\nSorry');
  });

  it('puts black or white on its colours, whichever reads better', async () => {
    const { text } = await ask('themed');
    for (const css of [
      '--accent:#ffd400;--on-accent:#000',
      '--accent:#036;--on-accent:#fff',
      '--header:#101820;--on-header:#fff',
    ]) {
      expect(text).toContain(css);
    }
  });

  it('overrides one language or region, and leaves the others', async () => {
    expect(buttonsOf(await ask('themed', 'de-CH'))).toEqual(['Nei', 'Erlauben']);
    const german = await ask('themed', 'de');
    expect(buttonsOf(german)).toEqual(['Ablehnen', 'Erlauben']);
    expect(german.html.querySelector('h1').text).toBe('My Client bittet um Ihre Zustimmung');
  });

  it('adds a language, with English for what it leaves out', async () => {
    const page = await ask('themed', 'he');
    expect([languageOf(page), buttonsOf(page)]).toEqual([
      ['he', 'rtl'],
      ['Deny', 'אישור'],
    ]);
  });
});
