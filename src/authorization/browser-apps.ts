import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Client } from '../clients/client.js';
import { Clients } from '../clients/clients.js';
import { withoutLoopbackPort } from '../oauth/loopback.js';
import { Realm } from '../realms/realm.js';

const ALLOW_ORIGIN = 'access-control-allow-origin';

/**
 * CORS for `/par`: a browser app may read its answers from the origin of one of its redirect URIs. Nest's own CORS
 * decides before the body is read, which is before the client is known. Credentials are never allowed.
 */
@Injectable()
export class BrowserApps {
  constructor(private readonly clients: Clients) {}

  answerPreflight(realm: Realm, reply: FastifyReply): void {
    this.letAnyRead(realm, reply);
    if (!reply.hasHeader(ALLOW_ORIGIN)) return;
    void reply.headers({
      'access-control-allow-methods': 'POST',
      'access-control-allow-headers':
        reply.request.headers['access-control-request-headers'] ?? 'Authorization, DPoP',
      'access-control-max-age': '600',
    });
  }

  /** Until a client is authenticated, an answer must not show whether it exists. So the app of any client may read it. */
  letAnyRead(realm: Realm, reply: FastifyReply): void {
    void reply.header('vary', 'Origin');
    share(reply, (origin) => this.clients.hasOrigin(realm, origin));
  }

  letOnlyRead(client: Client, reply: FastifyReply): void {
    share(reply, (origin) => client.origins.includes(origin));
  }
}

function share(reply: FastifyReply, isAllowed: (origin: string) => boolean): void {
  const { origin } = reply.request.headers;
  if (origin === undefined) return;
  const headers = { [ALLOW_ORIGIN]: origin, 'access-control-expose-headers': EXPOSED_HEADERS };
  if (isAllowed(withoutLoopbackPort(origin))) void reply.headers(headers);
  else for (const name of Object.keys(headers)) void reply.removeHeader(name);
}

const EXPOSED_HEADERS = 'DPoP-Nonce, Retry-After, WWW-Authenticate, X-Request-Id';
