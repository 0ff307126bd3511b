import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { withoutLoopbackPort } from '../oauth/loopback.js';
import { Client } from '../realms/client.js';
import { Realm } from '../realms/realm.js';

const ALLOW_ORIGIN = 'access-control-allow-origin';

/**
 * CORS for `/par`: a browser app may read its answers from the origin of one of its redirect URIs. Nest's own CORS
 * decides before the body is read, which is before the client is known. Credentials are never allowed.
 */
@Injectable()
export class BrowserApps {
  private readonly ofClients = new WeakMap<Client, ReadonlySet<string>>();
  /** A realm's `revisions` are replaced whenever its clients change. */
  private readonly ofRealms = new WeakMap<Realm['revisions'], ReadonlySet<string>>();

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
    share(reply, () => cached(this.ofRealms, realm.revisions, () => [...realm.clients.values()]));
  }

  letOnlyRead(client: Client, reply: FastifyReply): void {
    share(reply, () => cached(this.ofClients, client, () => [client]));
  }
}

function share(reply: FastifyReply, allowed: () => ReadonlySet<string>): void {
  const { origin } = reply.request.headers;
  if (origin === undefined) return;
  const headers = { [ALLOW_ORIGIN]: origin, 'access-control-expose-headers': EXPOSED_HEADERS };
  if (allowed().has(withoutLoopbackPort(origin))) void reply.headers(headers);
  else for (const name of Object.keys(headers)) void reply.removeHeader(name);
}

const EXPOSED_HEADERS = 'DPoP-Nonce, Retry-After, WWW-Authenticate, X-Request-Id';

function cached<Key extends object>(
  cache: WeakMap<Key, ReadonlySet<string>>,
  key: Key,
  clients: () => Client[],
): ReadonlySet<string> {
  let origins = cache.get(key);
  if (!origins) cache.set(key, (origins = new Set(clients().flatMap(originsOf))));
  return origins;
}

/** A native app's own scheme has the origin `null`, which any sandboxed page can claim. */
const originsOf = ({ document }: Client) =>
  document.redirect_uris
    .filter((uri) => /^https?:/i.test(uri))
    .map((uri) => withoutLoopbackPort(new URL(uri).origin));
