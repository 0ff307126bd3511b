import { findIssuerFault } from '../ping-import/checking/documents.js';
import { convert } from '../ping-import/convert.js';
import { checkOutput, writeOutput } from '../ping-import/writing/output.js';
import { printable } from '../ping-import/writing/report.js';
import { StartupError } from '../platform/startup-error.js';
import { Misuse, type Options } from './options.js';

export async function importExport(paths: string[], options: Options): Promise<void> {
  const { issuer, realm, out, force, 'without-clients': withoutClients } = options;
  if (paths.length === 0) throw new Misuse('name at least one file or folder that was exported from Ping');
  if (!issuer)
    throw new Misuse(
      "--issuer is required: no export has it, so copy it from the realm's discovery document",
    );
  if (realm === '' || out === '') throw new Misuse(`--${out === '' ? 'out' : 'realm'} must not be empty`);
  try {
    if (out) checkOutput(out, paths, force);
    const fault = findIssuerFault(issuer);
    if (fault) throw new Misuse(`--${fault}`);
    const { config, report, sources } = convert(paths, {
      issuer,
      realm,
      withoutClients,
      json: /\.json$/i.test(out ?? ''),
    });
    // Only now is it known which files in a folder are the export.
    if (out) checkOutput(out, sources, force);
    await writeOutput(config, out, force);
    console.error(report);
  } catch (error) {
    // Faults name files and realms, and whoever wrote the export chose those names.
    throw error instanceof StartupError ? new StartupError(...error.faults.map(printable)) : error;
  }
}
