import { X509Certificate } from 'node:crypto';
import tls from 'node:tls';
import { StartupError } from '../startup-error.js';
import { readTextFile } from './text-file.js';

const CERTIFICATE = /-----BEGIN CERTIFICATE-----[^-]+-----END CERTIFICATE-----/g;

/** From Node 22.19 on. */
interface DefaultAuthorities {
  getCACertificates?: () => string[];
  setDefaultCACertificates?: (certificates: string[]) => void;
}

/** Reads the file that NODE_EXTRA_CA_CERTS names. */
export function readAuthorities(path: string): string[] {
  const certificates = readTextFile(path, 'NODE_EXTRA_CA_CERTS').match(CERTIFICATE) ?? [];
  if (certificates.length > 0 && certificates.every(isCertificate)) return certificates;
  throw new StartupError('NODE_EXTRA_CA_CERTS: the file must hold certificates in PEM form');
}

function isCertificate(pem: string): boolean {
  try {
    return !!new X509Certificate(pem);
  } catch {
    return false;
  }
}

/** Does what Node does with NODE_EXTRA_CA_CERTS at its launch: each connection that names no authorities trusts these too. */
export function trustAuthorities(certificates: string[]): void {
  const { getCACertificates, setDefaultCACertificates } = tls as DefaultAuthorities;
  if (getCACertificates && setDefaultCACertificates) {
    setDefaultCACertificates([...getCACertificates(), ...certificates]);
    return;
  }
  // An older Node has no such call, but makes the context of every connection through this one.
  const create = tls.createSecureContext;
  tls.createSecureContext = (options) => {
    const made = create(options);
    const context = made.context as { addCACert(pem: string): void };
    if (!options?.ca) for (const certificate of certificates) context.addCACert(certificate);
    return made;
  };
}
