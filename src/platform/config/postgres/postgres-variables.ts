import type { Variables } from '../environment.js';
import { PostgresUrl } from './postgres-url.js';
import { convertTimeouts } from './timeouts.js';
import { applyTlsVariables } from './tls-variables.js';
import { unsupportedVariableFaults } from './unsupported-variables.js';
import { checkUrlParameters } from './url-parameters.js';

const PARAMETERS = {
  PGHOST: 'host',
  PGPORT: 'port',
  PGUSER: 'user',
  PGPASSWORD: 'password',
  PGDATABASE: 'database',
  PGOPTIONS: 'options',
  PGAPPNAME: 'application_name',
};

/**
 * Completes DATABASE_URL with Postgres's usual variables. The driver reads only some of them, and none from a file, but
 * every connection is made from this URL.
 */
export function withPostgresVariables(
  databaseUrl: string,
  { resolved, fileOnly }: Variables,
): { url: string; faults: string[]; warnings: string[] } {
  const url = new PostgresUrl(databaseUrl);
  const before = url.toString();
  for (const [variable, parameter] of Object.entries(PARAMETERS)) {
    const value = resolved[variable];
    if (value && !url.get(parameter)) url.set(parameter, value);
  }

  const faults = [...applyTlsVariables(url, resolved), ...unsupportedVariableFaults(resolved, fileOnly)];
  if (resolved.PGPORT && !/^\d*$/.test(url.get('port'))) faults.push('PGPORT must be a whole number');
  if (fileOnly.PGPASSFILE && !url.get('password'))
    faults.push(
      "PGPASSFILE is read only from the process's environment; set it there, or use PGPASSWORD_FILE",
    );
  // Before the timeouts are rewritten, since one may have a demand for TLS after a stray ? or ;.
  const checked = faults.length > 0 ? { faults, warnings: [] } : checkUrlParameters(url.toString());
  const warnings = [...checked.warnings, ...convertTimeouts(url)];
  return { url: url.toString() === before ? databaseUrl : url.toString(), faults: checked.faults, warnings };
}
