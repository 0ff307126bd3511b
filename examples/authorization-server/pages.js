// The login journeys. Any username will do, with the password and the code that the page shows.
const PASSWORD = 'example';
const ONE_TIME_CODE = '123456';

const escape = (text) => text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

const page = (title, body) => `<!doctype html>
<html lang="en">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title}</title>
  <main style="font: 1rem/2 system-ui; max-width: 24rem; margin: 3rem auto"><h1>${title}</h1>${body}</main>
</html>`;

export const messagePage = (message) => page('Example server', `<p>${escape(message)}</p>`);

export function loginPage({ id, journey, login_hint = '' }, notice = '') {
  const field = (label, attributes) => `<p><label>${label}<br><input required ${attributes}></label></p>`;
  return page(
    'Sign in',
    `<p>${notice}</p>
    <form method="post" action="/login">
      <input type="hidden" name="id" value="${escape(id)}">
      ${field('Username', `name="username" value="${escape(login_hint)}"`)}
      ${field(`Password (${PASSWORD})`, 'name="password" type="password"')}
      ${journey === 'Otp' ? field(`One-time code (${ONE_TIME_CODE})`, 'name="code"') : ''}
      <button>Sign in</button>
    </form>`,
  );
}

export function passesJourney(journey, form) {
  const codeIsRight = journey === 'Otp' ? form.get('code') === ONE_TIME_CODE : !form.has('code');
  return Boolean(form.get('username')) && form.get('password') === PASSWORD && codeIsRight;
}
