import { quote } from '../../platform/quote.js';
import { StartupError } from '../../platform/startup-error.js';
import type { Findings } from '../findings.js';
import type { Entity } from './entity.js';
import { realmAt, type RealmName, realmOfIssuer } from './realm-name.js';

/** The realm to import, and its entities. One that names no realm belongs to whichever is chosen. */
export function chooseRealm(
  all: Entity[],
  wanted: string | undefined,
  issuer: string,
  findings: Findings,
): { id: string; path: string; entities: Entity[] } {
  const issuers = realmOfIssuer(issuer);
  const realms = listRealms(all, issuers);
  const chosen = realms.length > 0 ? pick(realms, wanted) : undefined;
  const asked = wanted === undefined ? undefined : realmAt(wanted);
  const path = toPath(chosen ?? refine(asked, issuers) ?? realmAt('default'), wanted);
  const id = wanted?.includes('/') === false && !path.endsWith(`/${wanted}`) ? wanted : toId(path);

  const note = (sentence: string) => findings.note('changed', 'realm', sentence);
  if (issuers && issuers.key !== realmAt(path).key)
    note(`The issuer is that of ${issuers.path ?? ''}, but the realm imported is ${path}.`);
  if (path === '/' && id !== 'root') note(`The export has only the top realm, which is imported as ${id}.`);
  if (realms.length > 1 && all.some(({ realm }) => !realm))
    note(`Some files name no realm, and were taken to be of ${path}.`);
  for (const other of realms) if (other !== chosen) findings.passedOver.push(`the realm ${toPath(other)}`);

  const entities = all.filter(({ realm }) => !realm || (chosen && isSame(realm, chosen)));
  return { id, path, entities };
}

const isSame = (a: RealmName, b: RealmName) => (a.path && b.path ? a.path === b.path : a.key === b.key);

/** The issuer can tell where a realm is, when all that is known is frodo's name for it. */
function listRealms(entities: Entity[], issuers?: RealmName): RealmName[] {
  const named = entities.flatMap(({ realm }) => realm ?? []);
  const realms: RealmName[] = [];
  for (const realm of [...named.filter(({ path }) => path), ...named])
    if (!realms.some((known) => isSame(known, realm)))
      realms.push(!realm.path && realm.key === issuers?.key ? issuers : realm);
  return realms;
}

const refine = (asked?: RealmName, issuers?: RealmName) =>
  !asked || issuers?.path?.endsWith(asked.path ?? '') ? issuers : asked;

function pick(realms: RealmName[], wanted?: string): RealmName {
  const list = (some: RealmName[]) => some.map((realm) => toPath(realm)).join(', ');
  const [first] = realms;
  if (wanted === undefined) {
    if (first && realms.length === 1) return first;
    throw new StartupError(`the export has several realms, so choose one with --realm: ${list(realms)}`);
  }
  const whole = realms.filter((realm) => isSame(realm, realmAt(wanted)));
  const ending = realms.filter(({ key, path }) =>
    path ? path.endsWith(`/${wanted}`) : key.endsWith(`-${wanted}`),
  );
  const [match, ...others] = whole.length > 0 ? whole : ending;
  if (others.length > 0)
    throw new StartupError(
      `--realm ${quote(wanted)} fits several realms, so give the whole path: ${list(ending)}`,
    );
  if (match) return match;
  // The top realm has no name of its own.
  if (first?.key === 'root' && realms.length === 1) return first;
  throw new StartupError(`the export has no realm ${quote(wanted)}; it has ${list(realms)}`);
}

/** In frodo's `root-a-b`, only the operator's `--realm b` or `--realm /a/b` says that the `-` divides two realms. */
function toPath({ key, path }: RealmName, wanted = ''): string {
  if (path) return path;
  const asked = realmAt(wanted);
  if (asked.key === key && asked.path) return asked.path;
  const name = key.replace(/^root(?:-|$)/, '');
  return wanted && name.endsWith(`-${wanted}`)
    ? `/${name.slice(0, -wanted.length - 1)}/${wanted}`
    : `/${name}`;
}

/** Ping allows more characters in a realm's name than a URL of ours does. */
const toId = (path: string) => (path === '/' ? 'root' : path.replace(/.*\//, '').replace(/[^\w-]/g, '-'));
