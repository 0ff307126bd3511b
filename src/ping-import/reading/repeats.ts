import { canonicalJson } from '../../platform/canonical-json.js';
import { quote } from '../../platform/quote.js';
import { StartupError } from '../../platform/startup-error.js';
import type { Findings } from '../findings.js';
import { type Entity, INHERITED, isUnset, ofKind, toText } from './entity.js';

/** Equal repeats count once. Where they differ nothing says which is current, so none is chosen in silence. */
export function resolveRepeats(entities: Entity[], findings: Findings): Entity[] {
  const provider = chooseProvider(ofKind(entities, 'provider'), findings);
  const others = (['client', 'agent', 'client group', 'agent group'] as const).flatMap((kind) =>
    withoutRepeats(ofKind(entities, kind), findings),
  );
  return provider ? [provider, ...others] : others;
}

function withoutRepeats(entities: Entity[], findings: Findings): Entity[] {
  const firsts = new Map<string, Entity>();
  const faults = new Map<Entity, string>();
  for (const entity of entities) {
    const first = firsts.get(entity.id);
    if (entity.id === '') faults.set(entity, `it has no _id, in ${entity.file}`);
    else if (!first) firsts.set(entity.id, entity);
    else if (toComparable(first) !== toComparable(entity))
      faults.set(first, `${first.file} and ${entity.file} have different versions of it`);
  }
  for (const [{ kind, id }, reason] of faults) {
    if (kind === 'client') findings.leftOut.push({ id, reason });
    else findings.passedOver.push(`the ${kind} ${quote(id)}: ${reason}`);
  }
  return [...firsts.values()].filter((entity) => !faults.has(entity)).sort((a, b) => (a.id < b.id ? -1 : 1));
}

/** A provider's own file comes before a copy in a client, and one that names the realm before one that does not. */
function chooseProvider(providers: Entity[], findings: Findings): Entity | undefined {
  const rank = ({ isCopy, realm }: Entity) => (isCopy ? 2 : Number(!realm));
  const [chosen, ...others] = providers.sort((a, b) => rank(a) - rank(b));
  if (!chosen) return undefined;
  const content = toComparable(chosen);
  for (const other of others.filter((each) => toComparable(each) !== content)) {
    if (!other.isCopy && rank(other) === rank(chosen))
      throw new StartupError(
        `${chosen.file} and ${other.file} have different providers; give only the current one`,
      );
    const sentence = `Its version of the provider differs from the one in ${chosen.file}, which was used.`;
    findings.note(other.isCopy && !chosen.isCopy ? 'changed' : 'unenforced', other.file, sentence);
  }
  return chosen;
}

/** Where these are absent there is a default, and where they are empty nothing is allowed. */
const ALLOWLISTS = ['grantTypes', 'responseTypes', 'responseTypeClasses'];

/** Tools differ in how they write what is unset, in types, in the order of lists, and in what they put for a secret. */
function toComparable({ attributes }: Entity): string {
  const members = [...attributes].flatMap(([name, value]) => {
    if (value === INHERITED || name.startsWith('userpassword')) return [];
    if (isUnset(value) && !(Array.isArray(value) && ALLOWLISTS.includes(name))) return [];
    const items = (Array.isArray(value) ? value : [value]).map((item) =>
      canonicalJson(typeof item === 'object' ? item : toText(item)),
    );
    const text = (/acr/i.test(name) ? items : items.sort()).join();
    return `${name}=${name === 'publicKeyLocation' ? text.toLowerCase() : text}`;
  });
  return members.sort().join('\n');
}
