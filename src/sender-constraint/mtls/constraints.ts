import {
  anyExtendedKeyUsage,
  BasicConstraints,
  ExtendedKeyUsage,
  id_ce_basicConstraints,
  id_ce_certificatePolicies,
  id_ce_extKeyUsage,
  id_ce_inhibitAnyPolicy,
  id_ce_keyUsage,
  id_ce_nameConstraints,
  id_ce_subjectAltName,
  id_kp_clientAuth,
  KeyUsage,
} from '@peculiar/asn1-x509';
import { Certificate } from '../../keys/x509/certificate.js';
import { outsideNameConstraints } from './names.js';

/** The statements of an eIDAS certificate, such as a PSD2 role. They are for the bank's own checks. */
const QC_STATEMENTS = '1.3.6.1.5.5.7.1.3';

/** No policy is demanded here, so any that a certificate lists will do. */
const UNDERSTOOD = [
  id_ce_basicConstraints,
  id_ce_keyUsage,
  id_ce_extKeyUsage,
  id_ce_subjectAltName,
  id_ce_nameConstraints,
  id_ce_certificatePolicies,
  id_ce_inhibitAnyPolicy,
  QC_STATEMENTS,
];

/** RSA with MD2, MD4, MD5 or SHA-1, and DSA or ECDSA with SHA-1. */
const BROKEN_SIGNATURES = /^1\.2\.840\.(?:113549\.1\.1\.[2-5]|10040\.4\.3|10045\.4\.1)$|^1\.3\.14\.3\.2\.29$/;

/** Why a certificate may not stand below these, if there is a reason. It completes a sentence about the certificate. */
export function breachOf(
  certificate: Certificate,
  above: Certificate[],
  isLeaf: boolean,
): string | undefined {
  const { extensions = [], signature } = certificate.content;
  const unknown = extensions.find(({ critical, extnID }) => critical && !UNDERSTOOD.includes(extnID));
  if (unknown) return `has the critical extension ${unknown.extnID}, which is not supported`;
  if (BROKEN_SIGNATURES.test(signature.algorithm)) return 'is signed with SHA-1 or an older hash';
  if (isWeak(certificate)) return 'has an RSA key of under 2048 bits, or an elliptic curve of under 224';
  if (!isForClients(certificate)) return 'has an extended key usage without clientAuth';
  return (
    (isLeaf ? asLeaf(certificate) : asAuthority(certificate, above)) ??
    outsideNameConstraints(certificate, above)
  );
}

/** FAPI 2.0 §5.4.1. */
function isWeak({ publicKey }: Certificate): boolean {
  const { modulusLength = Infinity, namedCurve = '' } = publicKey.asymmetricKeyDetails ?? {};
  return modulusLength < 2048 || Number(/\d{3}/.exec(namedCurve)?.[0] ?? Infinity) < 224;
}

function isForClients(certificate: Certificate): boolean {
  const purposes = certificate.extension(id_ce_extKeyUsage, ExtendedKeyUsage);
  return !purposes || purposes.includes(id_kp_clientAuth) || purposes.includes(anyExtendedKeyUsage);
}

function asLeaf(certificate: Certificate): string | undefined {
  const usages = certificate.extension(id_ce_keyUsage, KeyUsage)?.toJSON();
  return !usages || usages.includes('digitalSignature')
    ? undefined
    : 'has a key usage without digitalSignature';
}

function asAuthority(certificate: Certificate, above: Certificate[]): string | undefined {
  if (!certificate.x509.ca) return 'is not that of an authority';
  const path = [...above, certificate];
  const limiting = above.find((authority, depth) => {
    const { pathLenConstraint = Infinity } =
      authority.extension(id_ce_basicConstraints, BasicConstraints) ?? {};
    return path.slice(depth + 1).filter((each) => !isSelfIssued(each)).length > pathLenConstraint;
  });
  return limiting && `is further below ${limiting.toString()} than its path length allows`;
}

/** RFC 5280 §6.1: an authority's certificate for its own new key does not count towards a path's length. */
const isSelfIssued = ({ x509 }: Certificate) => x509.subject === x509.issuer;
