import ipaddr from 'ipaddr.js';
import { isIP } from 'node:net';

type HostTest = (host: string) => boolean;

/** To a proxy, these mean its own machine. */
const LOOPBACK = 'localhost, 127.0.0.0/8, ::1';

/** Says whether a URL is reached without a proxy. undici's own reading of NO_PROXY has no address ranges. */
export function readNoProxy(list = ''): (url: URL) => boolean {
  const entries = `${LOOPBACK},${list}`
    .toLowerCase()
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(readEntry);
  return (url) => {
    const host = bare(url.hostname);
    const port = url.port || (url.protocol === 'https:' ? '443' : '80');
    return entries.some((entry) => (entry.port ?? port) === port && entry.covers(host));
  };
}

function readEntry(entry: string): { covers: HostTest; port?: string } {
  // An IPv6 address has a port only after brackets.
  const [, host = entry, port] = /^(\[.*]|[^:]*):(\d+)$/.exec(entry) ?? [];
  return { covers: hostTest(bare(host)), port };
}

function hostTest(pattern: string): HostTest {
  if (pattern === '*') return () => true;
  if (isIP(pattern)) return hostTest(`${pattern}/${isIP(pattern) === 4 ? 32 : 128}`);
  if (ipaddr.isValidCIDR(pattern)) {
    const range = ipaddr.parseCIDR(pattern);
    return (host) => {
      const address = isIP(host) ? ipaddr.process(host) : undefined;
      return address?.kind() === range[0].kind() && address.match(range);
    };
  }
  const domain = pattern.replace(/^\*?\./, '');
  return (host) => !isIP(host) && (host === domain || host.endsWith(`.${domain}`));
}

/** Without an IPv6 address's brackets, or a name's final dot. */
const bare = (host: string) => host.replace(/^\[|[\].]$/g, '');
