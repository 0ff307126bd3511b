import { Injectable } from '@nestjs/common';
import { parseCookie, stringifySetCookie } from 'cookie';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { createHmac } from 'node:crypto';
import { Refusal } from '../../oauth/refusal.js';
import { PublicUrl } from '../../platform/http/public-url.js';
import { quote } from '../../platform/quote.js';
import { isRandomToken, randomToken, sameSecret, sha256 } from '../../platform/secrets.js';

/**
 * Ties a request to a browser, by a secret in a cookie. Each cookie has a name of its own, so that two tabs
 * that both arrive without one do not overwrite each other's.
 */
@Injectable()
export class BrowserBinding {
  private readonly namePrefix: string;

  constructor(private readonly publicUrl: PublicUrl) {
    // __Host- keeps sibling domains from planting a cookie, but is allowed only at the root path.
    const protection = !publicUrl.secure ? '' : publicUrl.prefix ? '__Secure-' : '__Host-';
    this.namePrefix = `${protection}consentry-`;
  }

  /** The holders that this browser can prove to be. One that has no cookie is given one. */
  identify(request: FastifyRequest, reply: FastifyReply): [string, ...string[]] {
    const [first, ...others] = this.presented(request);
    if (first) return [first, ...others];

    const value = randomToken();
    const { prefix, secure } = this.publicUrl;
    // Lax, because the browser arrives by a redirect from another site.
    const cookie = {
      name: this.namePrefix + randomToken(6),
      value,
      path: prefix || '/',
      secure,
      httpOnly: true,
      sameSite: 'lax',
    } as const;
    void reply.header('set-cookie', stringifySetCookie(cookie));
    return [holderOf(value)];
  }

  formToken(holder: string, requestId: string): string {
    return createHmac('sha256', holder).update(requestId).digest('base64url');
  }

  /** Checks that a submit comes from our own page in this browser, and returns the holder that it proves. */
  submitter(request: FastifyRequest, requestId: string, token: string): string {
    this.checkSameOrigin(request);
    const holders = this.presented(request);
    if (holders.length === 0)
      throw new Refusal('consent_decision.browser', 'the browser sent no cookie of ours');
    const holder = holders.find((candidate) => sameSecret(token, this.formToken(candidate, requestId)));
    if (!holder)
      throw new Refusal(
        'consent_decision.cross_site',
        "the form's token is not the one for this browser and request",
      );
    return holder;
  }

  /** Under Referrer-Policy: no-referrer, browsers send `Origin: null` even to the same origin. */
  private checkSameOrigin({ headers }: FastifyRequest): void {
    const { origin = 'null', 'sec-fetch-site': site = 'same-origin' } = headers;
    if (site === 'same-origin' || site === 'none') {
      if (origin === 'null' || origin === this.publicUrl.origin) return;
    }
    throw new Refusal(
      'consent_decision.cross_site',
      `Origin is ${quote(headers.origin)} and Sec-Fetch-Site is ${quote(headers['sec-fetch-site'])}; PUBLIC_URL is at ${this.publicUrl.origin}`,
    );
  }

  private presented({ headers }: FastifyRequest): string[] {
    return Object.entries(parseCookie(headers.cookie ?? '')).flatMap(([name, value = '']) =>
      name.startsWith(this.namePrefix) && isRandomToken(value) ? holderOf(value) : [],
    );
  }
}

const holderOf = (secret: string) => sha256(`browser ${secret}`);
