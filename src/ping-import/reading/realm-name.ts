import { resolve } from 'node:path';

export interface RealmName {
  /** As frodo writes it: `root`, then each part of the path after a `-`. */
  key: string;
  /** Absent where only frodo's name is known, since a `-` in that may also be part of a name. */
  path?: string;
}

export function realmAt(path: string): RealmName {
  const written = path.split('/').filter(Boolean);
  const parts = written[0] === 'root' ? written.slice(1) : written;
  return { key: ['root', ...parts].join('-'), path: `/${parts.join('/')}` };
}

const FRODO_FOLDER = /.*\/realm\/(root(?:-[^/]+)?)\//;
const CONFIG_MANAGER_FOLDER = /.*\/realms\/([^/]+)\/(?:services|realm-config)\//;

const slashed = (file: string) => resolve(file).replaceAll('\\', '/');

export function realmOfFolder(file: string): RealmName | undefined {
  const managed = CONFIG_MANAGER_FOLDER.exec(slashed(file))?.[1];
  if (managed) return realmAt(managed);
  const key = FRODO_FOLDER.exec(slashed(file))?.[1];
  return key ? { key } : undefined;
}

export const isFromConfigManager = (file: string): boolean => CONFIG_MANAGER_FOLDER.test(slashed(file));

/** A group's REST body is like a member's, so only a folder that follows the REST path tells them apart. */
export const isInGroupsFolder = (file: string): boolean => slashed(file).includes('/agents/groups/');

/** Ping's issuers end in `/realms/root/realms/alpha`, with one more pair for each level. */
export function realmOfIssuer(issuer: string): RealmName | undefined {
  const path = /(?:\/realms\/[^/]+)+(?=\/?$)/.exec(issuer)?.[0];
  return path ? realmAt(path.replaceAll('/realms/', '/')) : undefined;
}
