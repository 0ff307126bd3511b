import { isDeeperThan } from '../json.js';
import { LIMITS } from '../limits.js';
import { StartupError } from '../startup-error.js';
import type { Fault } from '../validation/fault.js';
import type { Environment } from './env-file.js';
import { readFaultlessJson } from './faultless-json.js';
import { listReferences, markReferences } from './references.js';
import { readTextFile } from './text-file.js';
import { readYaml, REPORTED } from './yaml.js';

/** Indentation, dashes and a key's colon, where text copied from a web page has no-break spaces. */
const LAYOUT = /^[ \u00A0-]*(?:\w+:\u00A0+)?/gm;

/** Reads a YAML or JSON file, and fills in its references to the environment. */
export function readConfigFile(
  path: string,
  environment: Environment,
): { content: unknown; faults: string[]; references: string[] } {
  const text = markReferences(
    readTextFile(path).replace(LAYOUT, (layout) => layout.replaceAll('\u00A0', ' ')),
  );
  const json = readFaultlessJson(text, environment);
  const file = json === undefined ? readYaml(path, text, environment) : { content: json, faults: [] };
  if (isDeeperThan(LIMITS.jsonDepth, file.content)) {
    throw new StartupError(`${path}: nested deeper than the limit of ${LIMITS.jsonDepth} levels`);
  }
  return { ...file, references: listReferences(text) };
}

/** Leaves out what validation says of the values that reading the file has already found fault with. */
export function withoutReported(faults: Fault[], content: unknown): Fault[] {
  const isReported = ({ path }: Fault) =>
    path.includes(REPORTED) ||
    path.reduce((value, step) => Reflect.get(Object(value) as object, step) as unknown, content) === REPORTED;
  return faults.filter((fault) => !isReported(fault));
}
