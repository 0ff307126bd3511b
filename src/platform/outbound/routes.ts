import { Agent, type Dispatcher } from 'undici';
import type { Settings } from '../config/settings.js';
import { LIMITS } from '../limits.js';
import { guardedConnector, tunnelGuard } from './guarded-connector.js';
import { readNoProxy } from './no-proxy.js';
import { guardedProxyAgent, proxyAgent, readProxy } from './proxy.js';

export type Route = 'direct' | 'HTTPS_PROXY' | 'HTTP_PROXY';

/** Apart, so that a guarded fetch never reuses a connection that an open one made. */
type Agents = Record<'open' | 'guarded', Dispatcher>;

/** Chooses the way to a URL, and holds the connections of each way. */
export class Routes {
  private readonly agents: Record<Route, Agents | undefined>;
  private readonly bypassesProxy: (url: URL) => boolean;

  constructor(private readonly settings: Settings) {
    const allowedHosts = settings.OUTBOUND_ALLOWED_HOSTS;
    const limits = { maxResponseSize: LIMITS.fetchedBytes };
    const through = (text?: string) => {
      const proxy = text ? readProxy(text) : undefined;
      return (
        proxy && { open: proxyAgent(proxy), guarded: guardedProxyAgent(proxy, tunnelGuard(allowedHosts)) }
      );
    };
    this.agents = {
      direct: {
        open: new Agent(limits),
        guarded: new Agent({ ...limits, connect: guardedConnector(allowedHosts) }),
      },
      HTTPS_PROXY: through(settings.HTTPS_PROXY),
      HTTP_PROXY: through(settings.HTTP_PROXY),
    };
    this.bypassesProxy = readNoProxy(settings.NO_PROXY);
  }

  to(url: URL): Route {
    const variable = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
    return this.settings[variable] && !this.bypassesProxy(url) ? variable : 'direct';
  }

  /** A machine may set these variables for its other programs, so one that is unusable fails only the fetches that need it. */
  agent(route: Route, owner: string): Dispatcher {
    const agents = this.agents[route];
    if (agents) return agents[owner === 'operator' ? 'open' : 'guarded'];
    throw new Error(
      `${route} must be an http or https URL such as http://user:password@proxy:3128, with special characters percent-encoded`,
    );
  }

  async close(): Promise<void> {
    const all = Object.values(this.agents).flatMap((agents) => (agents ? Object.values(agents) : []));
    await Promise.all(all.map((agent) => agent.destroy()));
  }
}
