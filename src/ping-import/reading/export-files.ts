import { isObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import { StartupError } from '../../platform/startup-error.js';
import type { Findings } from '../findings.js';
import type { Entity } from './entity.js';
import { openEnvelope } from './envelopes.js';
import { readExportJson } from './export-json.js';
import { listFiles } from './walk.js';

/** Every entity under the paths. It throws the faults of all files at once. */
export function readExports(paths: string[], findings: Findings): Entity[] {
  const faults: string[] = [];
  const copies = new Set<string>();
  const entities = listFiles(paths, findings.passedOver, faults).flatMap((file) => {
    try {
      return readExport(file, copies, findings);
    } catch (error) {
      if (!(error instanceof StartupError)) throw error;
      faults.push(...error.faults);
      return [];
    }
  });
  if (faults.length > 0) throw new StartupError(...faults);
  if (entities.some(({ kind }) => !kind.endsWith('group'))) return entities;

  throw new StartupError(
    `no OAuth2 provider, client or remote consent agent was found in ${paths.join(', ')}`,
    ...findings.passedOver,
    ...entities.map(({ file, kind, id }) => `${file}: the ${kind} ${quote(id)}, without any of its members`),
  );
}

function readExport(file: string, copies: Set<string>, findings: Findings): Entity[] {
  const content = readExportJson(file, findings.passedOver);
  if (content === undefined) return [];
  if (isObject(content) && (content.pagedResultsCookie || Number(content.remainingPagedResults) > 0))
    findings.note('changed', file, 'This is one page of a query. Check that the later pages were given too.');

  const { entities, others } = openEnvelope(content, file, copies);
  if (entities.length === 0)
    findings.passedOver.push(
      `${file}: ${others.join(', ') || 'it has no provider, client or consent agent'}`,
    );
  else if (others.length > 0) findings.passedOver.push(`${file}, in part: ${others.join(', ')}`);
  return entities;
}
