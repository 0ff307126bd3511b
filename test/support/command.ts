import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { vi } from 'vitest';
import { atFileEnd } from './file-end.js';
import { tempFolder } from './files.js';

export const MAIN = resolve('dist/src/main.js');

/** Runs the built `consentry` with these variables alone. */
export const consentry = (args, env = {}, { cwd = tempFolder(), nodeArgs = [] } = {}) =>
  runNode([...nodeArgs, MAIN, ...args], env, cwd);

export function runNode(args, env, cwd = '.') {
  const child = spawn(process.execPath, args, { cwd, env: { PATH: process.env.PATH, ...env } });
  const command = {
    stdout: '',
    stderr: '',
    exited: once(child, 'close').then(([code]) => code),
    child,
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return command.exited;
    },
    /** Waits for the output to match, and returns the first group. */
    prints: (pattern) =>
      Promise.race([
        vi.waitUntil(() => pattern.exec(command.stdout)?.[1], { timeout: 45_000 }),
        command.exited.then(() => Promise.reject(new Error(`It exited: ${command.stderr}`))),
      ]),
    ready: () => command.prints(/"url":"([^"]+)","msg":"ready"/),
  };
  child.stdout.setEncoding('utf8').on('data', (chunk) => (command.stdout += chunk));
  child.stderr.on('data', (chunk) => (command.stderr += chunk));
  atFileEnd(() => command.stop());
  return command;
}
