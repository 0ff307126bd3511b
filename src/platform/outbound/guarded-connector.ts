import { lookup } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import { buildConnector } from 'undici';
import { isPublicAddress } from './addresses.js';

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
