import type { IncomingHttpHeaders } from 'node:http';
import { Refusal } from '../../oauth/refusal.js';
import type { RuleId } from '../../oauth/rules/catalogue.js';

/** `Sec-Purpose` is the Fetch standard's. Older browsers and link previews send the others. */
const PURPOSE_HEADERS = ['sec-purpose', 'purpose', 'x-purpose', 'x-moz'];

/** Opening a request or a link binds it to the caller. A browser throws a refused prefetch away, and asks again if the person comes. */
export function checkNotPrefetch(headers: IncomingHttpHeaders, rule: RuleId): void {
  const declared = PURPOSE_HEADERS.find((name) =>
    /prefetch|prerender|preview/i.test(String(headers[name] ?? '')),
  );
  if (declared) throw new Refusal(rule, `the header ${declared} says that no person is looking`);
}
