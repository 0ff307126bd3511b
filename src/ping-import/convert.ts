import { Findings } from './findings.js';
import { mapExport } from './mapping/export.js';
import { readExports } from './reading/export-files.js';
import { chooseRealm } from './reading/realm-choice.js';
import { resolveRepeats } from './reading/repeats.js';
import { formatConfig } from './writing/config-text.js';
import { formatReport } from './writing/report.js';
import { nameVariables } from './writing/variable-names.js';

export interface Request {
  issuer: string;
  realm?: string;
  withoutClients?: boolean;
  json?: boolean;
}

/** The steps of an import, in order. It reads the paths, and touches nothing else. `sources` held an entity. */
export function convert(
  paths: string[],
  { issuer, realm, withoutClients, json }: Request,
): { config: string; report: string; sources: string[] } {
  const findings = new Findings();
  const all = readExports(paths, findings);
  const { entities, ...identity } = chooseRealm(all, realm, issuer, findings);
  const document = mapExport(
    { ...identity, issuer },
    resolveRepeats(entities, findings),
    findings,
    withoutClients,
  );
  const variables = nameVariables(document);
  return {
    config: formatConfig({ realms: [document] }, variables, json),
    report: formatReport(
      identity.id,
      withoutClients ? undefined : (document.clients?.length ?? 0),
      findings,
      [...variables.values()],
    ),
    sources: [...new Set(all.map(({ file }) => file))],
  };
}
