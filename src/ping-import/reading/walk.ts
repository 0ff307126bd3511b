import { readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { codeOf } from '../../platform/quote.js';

/** The files at or under the paths, in a fixed order. Links are followed, and nothing is visited twice. */
export function listFiles(paths: string[], passedOver: string[], faults: string[]): string[] {
  const files: string[] = [];
  const visited = new Set<string>();

  function visit(path: string, isNamed: boolean): void {
    try {
      const stats = statSync(path, { bigint: true });
      const inode = `${stats.dev}:${stats.ino}`;
      if (visited.has(inode)) return;
      visited.add(inode);
      if (!stats.isDirectory()) {
        // A pipe is read only if it was asked for, since one that nobody writes to would never end.
        if (isNamed || stats.isFile()) files.push(path);
        else passedOver.push(`${path}: not a regular file`);
      } else if (!isNamed && /^\.|^node_modules$/.test(basename(path)))
        passedOver.push(`${path}: a tool's own folder`);
      else for (const name of readdirSync(path).sort()) visit(join(path, name), false);
    } catch (error) {
      const code = codeOf(error) ?? 'unknown cause';
      if (!isNamed && ['ENOENT', 'ELOOP'].includes(code))
        passedOver.push(`${path}: a link that leads nowhere`);
      else
        faults.push(`${path}: ${code === 'ENOENT' ? 'no such file or folder' : `cannot be read (${code})`}`);
    }
  }

  for (const path of paths) visit(path, true);
  return files;
}
