import type { Environment } from '../env-file.js';

/** Variables that the driver cannot apply, each with the values that ask for no more than it does anyway. */
type Unsupported = Record<string, string[]>;

/** These promise a safer connection, so they are refused wherever they are set. */
const SAFEGUARDS: Unsupported = {
  PGCHANNELBINDING: ['disable', 'prefer'],
  PGGSSENCMODE: ['disable', 'prefer'],
  PGREQUIREAUTH: [],
  PGREQUIREPEER: [],
  PGSSLCERTMODE: ['allow'],
  PGSSLCRL: [],
  PGSSLCRLDIR: [],
  PGSSLMINPROTOCOLVERSION: ['tlsv1', 'tlsv1.1', 'tlsv1.2'],
};

/** In the environment these may be meant for psql. In the service's own file they can only mislead. */
const OTHERS: Unsupported = {
  PGBINARY: [],
  PGCLIENT_ENCODING: ['utf8', 'utf-8'],
  PGCLIENTENCODING: ['utf8', 'utf-8'],
  PGCONNECT_TIMEOUT: [],
  PGDATESTYLE: ['iso'],
  PGGEQO: [],
  PGGSSDELEGATION: ['0'],
  PGGSSLIB: [],
  PGHOSTADDR: [],
  PGKRBSRVNAME: [],
  PGLOADBALANCEHOSTS: ['disable'],
  PGREPLICATION: [],
  PGSERVICE: [],
  PGSERVICEFILE: [],
  PGSSLCOMPRESSION: ['0'],
  PGSSLMAXPROTOCOLVERSION: ['tlsv1.3'],
  PGSSLSNI: ['1'],
  PGSYSCONFDIR: [],
  PGTARGETSESSIONATTRS: ['any', 'read-write', 'primary'],
  PGTZ: ['utc'],
};

export function unsupportedVariableFaults(all: Environment, fileOnly: Environment): string[] {
  return [...listSet(all, SAFEGUARDS), ...listSet(fileOnly, OTHERS)].map(
    (name) => `${name} cannot be applied to the connection to Postgres; remove it`,
  );
}

export const isLibpqVariable = (name: string): boolean => name in SAFEGUARDS || name in OTHERS;

export const isUnmetSafeguard = (name: string, value: string): boolean =>
  listSet({ [name]: value }, SAFEGUARDS).length > 0;

const listSet = (environment: Environment, unsupported: Unsupported) =>
  Object.entries(unsupported).flatMap(([name, harmless]) => {
    const value = environment[name]?.toLowerCase();
    return value && !harmless.includes(value) ? [name] : [];
  });
