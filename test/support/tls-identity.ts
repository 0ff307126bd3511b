import { tempFile } from './files.js';
import { certify, extensions, general } from './pki.js';

/** A key and a current, self-signed certificate for these host names. `file` holds the certificate, to trust it by. */
export function tlsIdentity(...hosts) {
  const { pem, privatePem } = certify({ with: [extensions.names(...hosts.map(general.dns))] });
  return { cert: pem, key: privatePem, file: tempFile('ca.pem', pem) };
}
