import { unescape } from 'node:querystring';
import { type Dispatcher, Pool, ProxyAgent } from 'undici';
import { LIMITS } from '../limits.js';

export interface Proxy {
  /** Without the credentials, so that no error can quote them. */
  uri: string;
  /** The value of Proxy-Authorization. */
  token?: string;
}

/** Gives the hosts that a proxy may be asked for in place of this one, or throws. */
export type TunnelGuard = (host: string) => Promise<string[]>;

const AGENT_LIMITS = { maxResponseSize: LIMITS.fetchedBytes, headersTimeout: LIMITS.fetchSeconds * 2000 };

/** Reads a proxy's URL. As in curl, one without a scheme is http. */
export function readProxy(text: string): Proxy | undefined {
  const written = text.includes('://') ? text : `http://${text}`;
  if (!URL.canParse(written)) return undefined;
  const { protocol, origin, username, password, pathname, search, hash } = new URL(written);
  // An unencoded / ? or # in a password makes the user's name the host, and the rest a path.
  if (!/^https?:$/.test(protocol) || `${pathname}${search}${hash}`.includes('@')) return undefined;
  const credentials = Buffer.from(`${unescape(username)}:${unescape(password)}`).toString('base64');
  return { uri: origin, token: username || password ? `Basic ${credentials}` : undefined };
}

/** For the operator's URLs. The proxy resolves names, and gets an http URL as a plain request, since many tunnel only to 443. */
export function proxyAgent(proxy: Proxy): Dispatcher {
  return new ProxyAgent({ ...proxy, proxyTunnel: false, factory: pool, clientFactory: pool });
}

/** For anyone else's URLs. Only the tunnel's far end is replaced, so `Host` and the certificate check keep the URL's name. */
export function guardedProxyAgent(proxy: Proxy, guard: TunnelGuard): Dispatcher {
  return new ProxyAgent({
    ...proxy,
    proxyTunnel: true,
    factory: pool,
    clientFactory: (origin, options) => guardTunnels(pool(origin, options), guard),
  });
}

const pool = (origin: string | URL, options: object) => new Pool(origin, { ...options, ...AGENT_LIMITS });

function guardTunnels(toProxy: Pool, guard: TunnelGuard): Pool {
  const open: (options: Dispatcher.ConnectOptions) => Promise<Dispatcher.ConnectData> =
    toProxy.connect.bind(toProxy);

  async function connect(options: Dispatcher.ConnectOptions): Promise<Dispatcher.ConnectData> {
    const [, host = '', port = ''] = /^\[?(.*?)]?:(\d+)$/.exec(options.path) ?? [];
    let refused: number | undefined;
    for (const target of await guard(host)) {
      const path = `${target.includes(':') ? `[${target}]` : target}:${port}`;
      const headers = { ...(options.headers as Record<string, string>), host: path };
      const tunnel = await open({ ...options, path, headers });
      if (tunnel.statusCode === 200) return tunnel;
      tunnel.socket.on('error', () => undefined).destroy();
      refused = tunnel.statusCode;
    }
    throw new Error(`the proxy answered HTTP ${String(refused)}`);
  }
  return Object.assign(toProxy, { connect });
}
