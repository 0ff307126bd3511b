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
  id_ce_policyConstraints,
  id_ce_policyMappings,
  id_ce_subjectAltName,
  id_kp_clientAuth,
  KeyUsage,
  PolicyConstraints,
} from '@peculiar/asn1-x509';
import { Certificate, WEAK_KEY } from '../../keys/x509/certificate.js';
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
  id_ce_policyMappings,
  id_ce_policyConstraints,
  QC_STATEMENTS,
];

/** RSA and ECDSA with SHA-2 or SHA-3, Ed25519 and Ed448. */
const SOUND_SIGNATURES =
  /^(?:1\.2\.840\.113549\.1\.1\.1[1-3]|1\.2\.840\.10045\.4\.3\.[2-4]|2\.16\.840\.1\.101\.3\.4\.3\.1[0-24-6]|1\.3\.101\.11[23])$/;
const RSA_PSS = '1.2.840.113549.1.1.10';
/** PSS names its hash in its parameters, whose DER then begins with the OID of SHA-256, SHA-384 or SHA-512. */
const PSS_WITH_SHA2 = /^30..a0..30..060960864801650304020[1-3]/;

/** Why a certificate may not stand below these, if there is a reason. It completes a sentence about the certificate. */
export function breachOf(
  certificate: Certificate,
  above: Certificate[],
  isLeaf: boolean,
): string | undefined {
  const { extensions = [], signature } = certificate.content;
  const unknown = extensions.find(({ critical, extnID }) => critical && !UNDERSTOOD.includes(extnID));
  if (unknown) return `has the critical extension ${unknown.extnID}, which is not supported`;
  if (certificate.extension(id_ce_policyConstraints, PolicyConstraints)?.requireExplicitPolicy)
    return 'requires an explicit policy, which is not supported';
  // The authority at the top is trusted for being listed, whoever has signed it.
  if (above.length > 0 && !isSound(signature))
    return 'is signed with SHA-1, or another algorithm that is not accepted';
  if (!certificate.hasStrongKey) return WEAK_KEY;
  if (!isForClients(certificate)) return 'has an extended key usage without clientAuth';
  if (isLeaf) return asLeaf(certificate) ?? outsideNameConstraints(certificate, above);
  return (
    asAuthority(certificate, above) ??
    (isSelfIssued(certificate) ? undefined : outsideNameConstraints(certificate, above))
  );
}

const isSound = ({ algorithm, parameters }: Certificate['content']['signature']) =>
  algorithm === RSA_PSS
    ? PSS_WITH_SHA2.test(Buffer.from(parameters ?? new ArrayBuffer()).toString('hex'))
    : SOUND_SIGNATURES.test(algorithm);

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

/** RFC 5280 §6.1: an authority's certificate for its own new key counts towards neither a path's length nor its names. */
const isSelfIssued = ({ x509 }: Certificate) => x509.subject === x509.issuer;
