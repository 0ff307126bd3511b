import { parse } from 'node-html-parser';

/** A browser reduced to HTTP: it keeps cookies and submits forms as they were served. */
export class Visitor {
  cookies = new Map();

  constructor(
    public service,
    public headers = {},
  ) {}

  async request(path, init = {}) {
    const cookie = [...this.cookies].map((pair) => pair.join('=')).join('; ');
    const response = await this.service.fetch(path, {
      ...init,
      headers: { cookie, ...this.headers, ...init.headers },
    });
    for (const line of response.headers.getSetCookie()) this.cookies.set(...line.split(';')[0].split('='));
    const html = parse(response.text);
    const form = html.querySelector('form');
    return {
      ...response,
      html,
      action: form?.getAttribute('action'),
      asks: html.querySelector('[name=decision]') !== null,
      consentResponse: html.querySelector('[name=consent_response]')?.getAttribute('value'),
      shown: html.querySelector('body')?.structuredText,
    };
  }

  /** `fields` replace those that the form would send by itself. */
  submit(page, fields = {}, headers = {}) {
    const body = new URLSearchParams();
    for (const input of page.html.querySelectorAll('input[type=hidden], input[checked]:not([disabled])')) {
      body.append(input.getAttribute('name'), input.getAttribute('value'));
    }
    for (const [name, values] of Object.entries({ decision: 'allow', ...fields })) {
      body.delete(name);
      for (const value of [values].flat()) body.append(name, value);
    }
    return this.request(page.action, { method: 'POST', body, headers });
  }
}

/** One realm's consent routes, driven as Ping and a person would drive them. */
export function consentAt(service, ping, realm) {
  const base = `/realms/${realm}`;
  const at = {
    jwks: async () => (await service.fetch(`${base}/jwks`)).json,
    request: async (overrides = {}) => ping.encrypt(await ping.sign(ping.claims(overrides)), await at.jwks()),
    push: (jwt, headers = {}) =>
      service.fetch(`${base}/consent/requests`, {
        method: 'POST',
        body: new URLSearchParams({ consent_request: jwt }),
        headers,
      }),

    /** Opens a JWT or a pushed token. The page can be reloaded and submitted. */
    async open(reference, visitor = new Visitor(service)) {
      const name = reference.startsWith('consent-') ? 'consent_request_uri' : 'consent_request';
      const page = await visitor.request(`${base}/consent?${new URLSearchParams({ [name]: reference })}`);
      return {
        ...page,
        visitor,
        reload: () => at.open(reference, visitor),
        submit: (fields = {}, headers = {}) => visitor.submit(page, fields, headers),
      };
    },
    ask: async (overrides = {}, headers = {}) =>
      at.open(await at.request(overrides), new Visitor(service, headers)),

    read: async (page) => ping.read(page.consentResponse, await at.jwks()),
    answerOf: async (page) => (await at.read(page)).claims,
    /** A whole flow. Returns the claims of the response. */
    decide: async (overrides = {}, fields = {}) =>
      at.answerOf(await (await at.ask(overrides)).submit(fields)),
    save: (overrides = {}, fields = {}) => at.decide(overrides, { save_consent: 'on', ...fields }),
  };
  return at;
}

export const scopes = (...names) => Object.fromEntries(names.map((name) => [name, null]));

/** The rows of the authorization details on a page, as [label, ...values]. */
export const detailRows = (page) =>
  page.html
    .querySelectorAll('dl > div')
    .map((row) => row.querySelectorAll('dt, dd').map((cell) => cell.text));

export const scopeTexts = (page) =>
  page.html.querySelectorAll('fieldset label span').map((span) => span.text);
