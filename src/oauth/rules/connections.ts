import { answering, invalidRequest } from './rule.js';

const OURS = 'Consentry';

const closed = answering('access_denied', 'The page is no longer available', { status: 403, page: 'closed' });

export const CONNECTION_RULES = {
  'connections_page.link': closed(OURS, 'Make a new link for each visit, and redirect to it at once.'),
  'connections_page.session': closed(
    OURS,
    'Open the page by a new link, with cookies allowed. Check the path and scheme of `PUBLIC_URL`.',
  ),
  'connections_page.prefetch': closed(
    'Fetch, "Sec-Purpose"',
    'Nothing: the link has not been used, and the person still can.',
    { page: 'unavailable' },
  ),
  'connections_page.cross_site': closed(
    'RFC 6749 §10.12',
    'Submit from the page itself, served at `PUBLIC_URL`.',
  ),
  'connections_page.malformed': invalidRequest('The withdrawal is not valid', { page: 'closed' })(
    OURS,
    "Submit the page's own form, with a client id as `withdraw`.",
  ),
};
