import { certify, LONG_EXPIRED } from './pki.js';

/** A self-signed X.509 certificate for a key pair, long expired, as in Ping's own samples. */
export const certificateOf = (key) => certify({ key, subject: [{ CN: 'client' }], valid: LONG_EXPIRED }).pem;
