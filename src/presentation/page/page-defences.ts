import { Injectable } from '@nestjs/common';
import { parseCookie, stringifySetCookie } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { createHmac } from 'node:crypto';
import { Refusal } from '../../oauth/refusal.js';
import type { RuleId } from '../../oauth/rules/catalogue.js';
import { PublicUrl } from '../../platform/http/public-url.js';
import { quote } from '../../platform/quote.js';
import { isRandomToken } from '../../platform/secrets.js';

/** What ties a page to one browser, and keeps other sites from submitting its forms. */
@Injectable()
export class PageDefences {
  private readonly protection: string;

  constructor(private readonly publicUrl: PublicUrl) {
    // __Host- keeps sibling domains from planting a cookie, but is allowed only at the root path.
    this.protection = !publicUrl.secure ? '' : publicUrl.prefix ? '__Secure-' : '__Host-';
  }

  /** `secret` is a `randomToken`. The cookie is Lax, because the browser arrives by a redirect from another site. */
  setCookie(reply: FastifyReply, name: string, secret: string): void {
    const { prefix, secure } = this.publicUrl;
    const cookie = { name: this.protection + name, value: secret, path: prefix || '/', secure };
    void reply.header('set-cookie', stringifySetCookie({ ...cookie, httpOnly: true, sameSite: 'lax' }));
  }

  /** The secrets that the browser has sent back, by the names that they were set under. */
  cookies({ headers }: FastifyRequest): Map<string, string> {
    return new Map(
      Object.entries(parseCookie(headers.cookie ?? '')).flatMap(([name, value = '']) =>
        name.startsWith(this.protection) && isRandomToken(value)
          ? [[name.slice(this.protection.length), value]]
          : [],
      ),
    );
  }

  /** For a form about one thing, in the browser that has this secret. */
  formToken(secret: string, about: string): string {
    return createHmac('sha256', secret).update(about).digest('base64url');
  }

  /** Under Referrer-Policy: no-referrer, browsers send `Origin: null` even to the same origin. */
  checkSameOrigin({ headers }: FastifyRequest, rule: RuleId): void {
    const { origin = 'null', 'sec-fetch-site': site = 'same-origin' } = headers;
    if (site === 'same-origin' || site === 'none') {
      if (origin === 'null' || origin === this.publicUrl.origin) return;
    }
    throw new Refusal(
      rule,
      `Origin is ${quote(headers.origin)} and Sec-Fetch-Site is ${quote(headers['sec-fetch-site'])}; PUBLIC_URL is at ${this.publicUrl.origin}`,
    );
  }
}
