// Revocations whose tokens are still alive. Each is a file, so a repeated delivery adds none.
import { access, constants, mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

const FOLDER = process.env.SET_ASIDE_DIR || 'set-aside';
await mkdir(FOLDER, { recursive: true, mode: 0o700 });
await access(FOLDER, constants.W_OK);

const pathTo = (id) => join(FOLDER, `${encodeURIComponent(id)}.json`);

export async function setAside(event, reason) {
  const path = pathTo(event.id);
  await writeFile(`${path}.part`, `${JSON.stringify({ reason, event })}\n`, { mode: 0o600, flush: true });
  await rename(`${path}.part`, path);
  console.error(`Event ${event.id} is set aside, since ${reason}. Its tokens are not ended: see ${path}`);
}

export const listSetAside = async () =>
  (await readdir(FOLDER)).filter((name) => name.endsWith('.json')).map((name) => name.replace('.json', ''));

export const readSetAside = async (id) => JSON.parse(await readFile(pathTo(id), 'utf8')).event;

export const removeSetAside = (id) => rm(pathTo(id), { force: true });
