import type { IncomingHttpHeaders } from 'node:http';
import { Refusal } from '../../oauth/refusal.js';

/** `Sec-Purpose` is the Fetch standard's. Older browsers and link previews send the others. */
const PURPOSE_HEADERS = ['sec-purpose', 'purpose', 'x-purpose', 'x-moz'];

/** Opening a request binds it to the caller. A browser throws a refused prefetch away, and asks again if the person comes. */
export function checkNotPrefetch(headers: IncomingHttpHeaders): void {
  const declared = PURPOSE_HEADERS.find((name) =>
    /prefetch|prerender|preview/i.test(String(headers[name] ?? '')),
  );
  if (declared)
    throw new Refusal('consent_request.prefetch', `the header ${declared} says that no person is looking`);
}
