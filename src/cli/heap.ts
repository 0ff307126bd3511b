import { setFlagsFromString } from 'node:v8';

/**
 * On a large machine V8 lets the old generation grow to four times its live data before it collects. The other
 * flags in docs/performance.md work only as Node starts, so `npm start` and the image pass them.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=50');
}
