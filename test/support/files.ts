import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

const root = mkdtempSync(join(tmpdir(), 'consentry-files-'));
afterAll(() => rmSync(root, { recursive: true, force: true }));

export const tempFolder = () => mkdtempSync(join(root, 'folder-'));

export function tempFile(name, content) {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}
