import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../../oauth/refusal.js';
import { randomToken, sameSecret, sha256 } from '../../platform/secrets.js';
import { PageDefences } from '../../presentation/page/page-defences.js';

const NAME_PREFIX = 'consentry-';

/**
 * Ties a request to a browser, by a secret in a cookie. Each cookie has a name of its own, so that two tabs
 * that both arrive without one do not overwrite each other's.
 */
@Injectable()
export class BrowserBinding {
  constructor(private readonly defences: PageDefences) {}

  /** The holders that this browser can prove to be. One that has no cookie is given one. */
  identify(request: FastifyRequest, reply: FastifyReply): [string, ...string[]] {
    const [first, ...others] = this.presented(request);
    if (first) return [first, ...others];

    const secret = randomToken();
    this.defences.setCookie(reply, NAME_PREFIX + randomToken(6), secret);
    return [holderOf(secret)];
  }

  formToken(holder: string, requestId: string): string {
    return this.defences.formToken(holder, requestId);
  }

  /** Checks that a submit comes from our own page in this browser, and returns the holder that it proves. */
  submitter(request: FastifyRequest, requestId: string, token: string): string {
    this.defences.checkSameOrigin(request, 'consent_decision.cross_site');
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

  private presented(request: FastifyRequest): string[] {
    return [...this.defences.cookies(request)].flatMap(([name, secret]) =>
      name.startsWith(NAME_PREFIX) ? holderOf(secret) : [],
    );
  }
}

const holderOf = (secret: string) => sha256(`browser ${secret}`);
