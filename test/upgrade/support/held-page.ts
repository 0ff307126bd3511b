import { Visitor } from '../../support/consent.js';

/** What a browser holds of a page: its form as it was served, and the cookies. */
export function holdPage({ html, action, visitor }) {
  const inputs = html.querySelectorAll('input[type=hidden], input[checked]:not([disabled])');
  const form = inputs.map((input) => [input.getAttribute('name'), input.getAttribute('value')]);
  return { action, form, cookies: [...visitor.cookies] };
}

export const browserWith = (service, { cookies }) =>
  Object.assign(new Visitor(service), { cookies: new Map(cookies) });

/** Submits the form that the release served, from the browser that it served it to. */
export function submit(service, held, decision, fields = []) {
  const body = new URLSearchParams([...held.form, ...fields, ['decision', decision]]);
  return browserWith(service, held).request(held.action, { method: 'POST', body });
}
