import type { Environment } from './env-file.js';

/** Node and OpenSSL take these from the process's own environment, and most of them before any code of ours runs. */
const READ_AT_LAUNCH = [
  'NODE_OPTIONS',
  'NODE_DEBUG',
  'NODE_DEBUG_NATIVE',
  'NODE_PATH',
  'NODE_ICU_DATA',
  'NODE_COMPILE_CACHE',
  'NODE_NO_WARNINGS',
  'NODE_REDIRECT_WARNINGS',
  'NODE_PG_FORCE_NATIVE',
  'NODE_TLS_REJECT_UNAUTHORIZED',
  'NODE_USE_SYSTEM_CA',
  'UV_THREADPOOL_SIZE',
  'OPENSSL_CONF',
  'OPENSSL_MODULES',
  'OPENSSL_ENGINES',
  'SSL_CERT_FILE',
  'SSL_CERT_DIR',
];

/** These ask for what happens anyway. */
const DEFAULTS: Environment = { NODE_TLS_REJECT_UNAUTHORIZED: '1', NODE_USE_SYSTEM_CA: '0' };

/** Refuses each variable that would do nothing from a file, where the operator would take it to be in force. */
export function launchVariableFaults(fileOnly: Environment, path: string): string[] {
  return READ_AT_LAUNCH.filter((name) => fileOnly[name] && fileOnly[name] !== DEFAULTS[name]).map((name) => {
    const advice = name.startsWith('SSL_CERT_')
      ? 'to trust an authority, use NODE_EXTRA_CA_CERTS'
      : "set it in the process's environment";
    return `${path}: ${name} has no effect from this file; ${advice}`;
  });
}
