import { Certificate } from '../../keys/x509/certificate.js';
import { OAUTH_LIMITS } from '../../oauth/limits.js';
import { Refusal } from '../../oauth/refusal.js';
import { quote } from '../../platform/quote.js';
import { breachOf } from './constraints.js';
import type { Chain } from './forwarded-certificate.js';

/** From an authority at the top down to some certificate. */
type Path = Certificate[];

/** The paths among a realm's own authorities, whose signatures need checking only once. */
const listedPaths = new WeakMap<Certificate[], Path[]>();

/**
 * RFC 5280 §6: finds a path from one of the authorities to the leaf. It works downwards, so no key is used before an
 * authority has vouched for it, and each certificate is reached once.
 */
export function checkPath([leaf, ...others]: Chain, authorities: Certificate[], now: Date): void {
  const unreached = new Set([leaf, ...others]);
  const paths = [...pathsAmong(authorities)];
  let firstFault: Refusal | undefined;
  for (const above of paths) {
    for (const path of extended(above, [...unreached])) {
      // Another path may still do: an authority that was renewed has two certificates.
      const fault = faultIn(path, leaf, now);
      firstFault ??= fault;
      if (fault) continue;
      if (path.includes(leaf)) return;
      for (const certificate of path) unreached.delete(certificate);
      paths.push(path);
    }
  }
  const issuer = quote(leaf.x509.issuer);
  throw (
    firstFault ??
    new Refusal(
      'client_certificate.untrusted',
      `no chain of signatures leads from the realm's ${authorities.length} mtls.trusted_cas to the certificate, whose issuer is ${issuer}`,
    )
  );
}

const extended = (path: Path, candidates: Certificate[]): Path[] =>
  path
    .slice(-1)
    .flatMap((issuer) => candidates.filter((each) => each.isIssuedBy(issuer)).map((each) => [...path, each]));

/** An authority that another listed one has issued is a link below that one, and so is held to its constraints. */
function pathsAmong(authorities: Certificate[]): Path[] {
  let paths = listedPaths.get(authorities);
  if (paths) return paths;
  const links = authorities.filter(
    (each) => !each.isIssuedBy(each) && authorities.some((other) => each.isIssuedBy(other)),
  );
  paths = authorities.filter((each) => !links.includes(each)).map((top) => [top]);
  for (const path of paths)
    if (path.length < OAUTH_LIMITS.certificatesInChain)
      paths.push(
        ...extended(
          path,
          links.filter((link) => !path.includes(link)),
        ),
      );
  listedPaths.set(authorities, paths);
  return paths;
}

function faultIn(path: Path, leaf: Certificate, now: Date): Refusal | undefined {
  for (const [depth, certificate] of path.entries()) {
    const { validFrom, validTo } = certificate.x509;
    if (!certificate.isValidAt(now))
      return new Refusal(
        'client_certificate.expired',
        `the certificate of ${certificate.toString()} is valid from ${validFrom} to ${validTo}`,
      );
    const breach = breachOf(certificate, path.slice(0, depth), certificate === leaf);
    if (breach)
      return new Refusal(
        'client_certificate.constraint',
        `the certificate of ${certificate.toString()} ${breach}`,
      );
  }
  return undefined;
}
