import { setFlagsFromString } from 'node:v8';

/**
 * V8 sizes its heap by the machine, so on a large one a busy instance takes several times its live data.
 * This stops the young generation from growing further, and collects the old one sooner. It stands aside for
 * an operator who sets either size.
 */
export function keepHeapSmall(): void {
  if (/-space-size/.test([...process.execArgv, process.env.NODE_OPTIONS].join().replaceAll('_', '-'))) return;
  setFlagsFromString('--semi-space-growth-factor=1');
  setFlagsFromString('--heap-growing-percent=50');
}
