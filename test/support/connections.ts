import { expect } from 'vitest';
import { Visitor } from './consent.js';

/** One realm's connections, as a portal and a person would use them. */
export function connectionsAt(service, realm) {
  const query = (subject, client_id) => new URLSearchParams({ subject, ...(client_id && { client_id }) });

  /** A page whose buttons can be pressed, each by the id of its client. */
  const usable = (page, visitor) => ({
    ...page,
    visitor,
    clients: page.html.querySelectorAll('[name=withdraw]').map((button) => button.getAttribute('value')),
    press: async (withdraw, fields = {}, headers = {}) => {
      const hidden = page.html
        .querySelectorAll('input[type=hidden]')
        .map((input) => [input.getAttribute('name'), input.getAttribute('value')]);
      const body = new URLSearchParams({ ...Object.fromEntries(hidden), withdraw, ...fields });
      return arrive(visitor, at.path, { method: 'POST', body, headers });
    },
  });

  async function arrive(visitor, path, init = {}) {
    const page = await visitor.request(path, init);
    return page.status === 303 ? arrive(visitor, page.headers.get('location')) : usable(page, visitor);
  }

  const at = {
    path: `/realms/${realm}/connections`,
    list: async (subject) => (await service.api('GET', `/${realm}/connections?${query(subject)}`)).json.items,
    async withdraw(subject, client_id = undefined) {
      const { status } = await service.api('DELETE', `/${realm}/connections?${query(subject, client_id)}`);
      expect(status).toBe(204);
    },
    events: async (subject) =>
      (await service.api('GET', `/${realm}/consent-events?${query(subject)}`)).json.items,

    /** The path and query of a new link. */
    async link(subject, rest = {}) {
      const { json } = await service.api('POST', `/${realm}/connection-links`, { subject, ...rest });
      return at.path + new URL(json.url).search;
    },
    show: (visitor, search = '') => arrive(visitor, at.path + search),
    async open(subject, rest = {}, headers = {}) {
      const visitor = new Visitor(service, headers);
      expect((await visitor.request(await at.link(subject, rest))).status).toBe(303);
      return at.show(visitor);
    },
  };
  return at;
}
