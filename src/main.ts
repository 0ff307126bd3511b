#!/usr/bin/env node
import module from 'node:module';

// From Node 22 on, this keeps compiled code between starts. It must come before the other imports.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();

// A reader such as `head` may close the pipe early. The command still has to finish, and stop its Postgres.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const { run } = await import('./cli/run.js');
const exitCode = await run(process.argv.slice(2));

// A start that failed or was abandoned may still have connections, which would keep the process alive.
for (const output of [process.stdout, process.stderr])
  if (output.writableLength > 0) await new Promise((flushed) => output.write('', flushed));
process.exit(exitCode);
