#!/usr/bin/env node
import module from 'node:module';

// From Node 22 on, this keeps compiled code between starts. It must come before the other imports.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();

const { run } = await import('./cli/run.js');
process.exitCode = await run(process.argv.slice(2));
