import { lookup } from 'node:dns';
import { lookup as resolve } from 'node:dns/promises';
import { isIP, type LookupFunction } from 'node:net';
import { buildConnector } from 'undici';
import { isPublicAddress } from './addresses.js';
import type { TunnelGuard } from './proxy.js';

/** How many of a name's addresses a proxy is asked for, one after the other. */
const MOST_TRIED = 3;

const refusal = (host: string) =>
  new Error(`${host} is not at a public address, and is not in OUTBOUND_ALLOWED_HOSTS`);

/** The socket connects to the very addresses that are checked here, so a second DNS answer cannot differ. */
const lookupPublic: LookupFunction = (host, options, callback) =>
  lookup(host, options, (error, found, family) => {
    const addresses = error ? [] : typeof found === 'string' ? [found] : found.map(({ address }) => address);
    callback(error ?? (addresses.every(isPublicAddress) ? null : refusal(host)), found, family);
  });

/** Connects to public addresses and to the allowed hosts, and to nothing else. */
export function guardedConnector(allowedHosts: string[]): buildConnector.connector {
  const allowed = new Set(allowedHosts.map((host) => host.toLowerCase()));
  const [toAny, toPublic] = [buildConnector({}), buildConnector({ lookup: lookupPublic })];
  return (options, callback) => {
    const host = options.hostname.replace(/^\[|]$/g, '');
    if (allowed.has(host)) toAny(options, callback);
    // An address written out is never looked up.
    else if (isIP(host) && !isPublicAddress(host)) callback(refusal(host), null);
    else toPublic(options, callback);
  };
}

/** The same guard through a proxy. The proxy is given the checked addresses, so what its own DNS says plays no part. */
export function tunnelGuard(allowedHosts: string[]): TunnelGuard {
  const allowed = new Set(allowedHosts.map((host) => host.toLowerCase()));
  return async (host) => {
    if (allowed.has(host)) return [host];
    const found = await resolve(host, { all: true }).catch(() => []);
    if (found.length === 0) {
      throw new Error(
        `${host} cannot be resolved here to check its address, and is not in OUTBOUND_ALLOWED_HOSTS`,
      );
    }
    if (!found.every(({ address }) => isPublicAddress(address))) throw refusal(host);
    // IPv4 goes first, since many proxies have no IPv6.
    return found
      .sort((one, other) => one.family - other.family)
      .slice(0, MOST_TRIED)
      .map(({ address }) => address);
  };
}
