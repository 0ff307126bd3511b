import { Certificate } from '../../keys/x509/certificate.js';
import { formatName, nameFrom } from '../../keys/x509/distinguished-name.js';
import { Refusal } from '../../oauth/refusal.js';
import { quote } from '../../platform/quote.js';
import { breachOf } from './constraints.js';
import type { Chain } from './forwarded-certificate.js';

/**
 * RFC 5280 §6: finds a path from one of the authorities to the leaf. It works downwards, so no key is used before an
 * authority has vouched for it, and each certificate is reached once.
 */
export function checkPath([leaf, ...others]: Chain, authorities: Certificate[], now: Date): void {
  const unreached = new Set([leaf, ...others]);
  const paths = authorities.map((authority) => [authority]);
  let firstFault: Refusal | undefined;
  for (const path of paths) {
    for (const certificate of [...unreached].filter((each) => isIssuedBy(each, path.at(-1)))) {
      // Another path may still do: an authority that was renewed has two certificates.
      const fault = faultAtEndOf(path, certificate, certificate === leaf, now);
      firstFault ??= fault;
      if (fault) continue;
      if (certificate === leaf) return;
      unreached.delete(certificate);
      paths.push([...path, certificate]);
    }
  }
  throw (
    firstFault ??
    new Refusal(
      'client_certificate.untrusted',
      `no chain of signatures leads from the realm's ${authorities.length} mtls.trusted_cas to the certificate, whose issuer is ${quote(formatName(nameFrom(leaf.content.issuer)))}`,
    )
  );
}

const isIssuedBy = ({ x509 }: Certificate, issuer?: Certificate) =>
  issuer !== undefined && x509.checkIssued(issuer.x509) && x509.verify(issuer.publicKey);

function faultAtEndOf(
  path: Certificate[],
  certificate: Certificate,
  isLeaf: boolean,
  now: Date,
): Refusal | undefined {
  const lapsed = [...path, certificate].find((each) => !isValidAt(each, now));
  if (lapsed) {
    const { validFrom, validTo } = lapsed.x509;
    return new Refusal(
      'client_certificate.expired',
      `the certificate of ${lapsed.toString()} is valid from ${validFrom} to ${validTo}`,
    );
  }
  const breach = breachOf(certificate, path, isLeaf);
  return breach === undefined
    ? undefined
    : new Refusal('client_certificate.constraint', `the certificate of ${certificate.toString()} ${breach}`);
}

const isValidAt = ({ x509 }: Certificate, now: Date) =>
  new Date(x509.validFrom) <= now && now <= new Date(x509.validTo);
