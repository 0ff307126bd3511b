import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Refusal } from '../oauth/refusal.js';
import { addSeconds, Clock } from '../platform/clock.js';
import { PublicUrl } from '../platform/http/public-url.js';
import { randomToken, sameSecret, sha256 } from '../platform/secrets.js';
import { PageDefences } from '../presentation/page/page-defences.js';
import type { Realm } from '../realms/realm.js';
import type { LinkRow } from './link.entity.js';
import { LinkStore } from './link.store.js';
import type { ConnectionLink, LinkBody } from './links.dto.js';

/** The portal redirects to a link as soon as it has one. */
const LINK_SECONDS = 120;
/** Signing out of the portal does not end the session, so it is short, and using it does not prolong it. */
const SESSION_SECONDS = 600;

export interface Visit extends LinkRow {
  formToken: string;
}

export const pagePath = ({ id }: Realm): string => `/realms/${id}/connections`;

const cookieName = ({ id }: Realm) => `consentry.connections.${id}`;

/** We sign nobody in. The portal vouches for a person with a link, which their browser exchanges for a cookie. */
@Injectable()
export class Visits {
  constructor(
    private readonly links: LinkStore,
    private readonly defences: PageDefences,
    private readonly publicUrl: PublicUrl,
    private readonly clock: Clock,
  ) {}

  async invite(realm: Realm, { subject, locale, return_to }: LinkBody): Promise<ConnectionLink> {
    const link = randomToken();
    const expires_at = addSeconds(this.clock.now(), LINK_SECONDS);
    await this.links.add({
      digest: sha256(link),
      realm_id: realm.id,
      subject,
      locale: locale ?? null,
      return_to: return_to === undefined ? null : new URL(return_to).href,
      expires_at,
    });
    return { url: this.publicUrl.of(`${pagePath(realm)}?link=${link}`), expires_at };
  }

  /** The browser that has used a link may follow it again, for as long as the session lasts. */
  async begin(realm: Realm, link: string, request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const [digest, secret] = [sha256(link), randomToken()];
    const session = {
      session_digest: sha256(secret),
      expires_at: addSeconds(this.clock.now(), SESSION_SECONDS),
    };
    if (await this.links.use(realm.id, digest, session))
      this.defences.setCookie(reply, cookieName(realm), secret);
    else if ((await this.find(realm, request))?.digest !== digest)
      throw new Refusal(
        'connections_page.link',
        'the link has been used, has expired, or is not of this realm',
      );
  }

  async current(realm: Realm, request: FastifyRequest): Promise<Visit> {
    const visit = await this.find(realm, request);
    if (!visit) throw new Refusal('connections_page.session', 'the browser sent no cookie of a live session');
    return visit;
  }

  /** Checks that a submit comes from our own page, in this very session. */
  async submitting(realm: Realm, request: FastifyRequest, formToken: string): Promise<Visit> {
    this.defences.checkSameOrigin(request, 'connections_page.cross_site');
    const visit = await this.current(realm, request);
    if (!sameSecret(formToken, visit.formToken))
      throw new Refusal('connections_page.cross_site', "the form's token is not the one for this session");
    return visit;
  }

  noteWithdrawn({ digest }: Visit, clientName: string): Promise<void> {
    return this.links.noteWithdrawn(digest, clientName);
  }

  private async find(realm: Realm, request: FastifyRequest): Promise<Visit | undefined> {
    const secret = this.defences.cookies(request).get(cookieName(realm));
    const row = secret === undefined ? null : await this.links.findSession(realm.id, sha256(secret));
    request.portal = row ?? undefined;
    return row && secret ? { ...row, formToken: this.defences.formToken(secret, row.digest) } : undefined;
  }
}
