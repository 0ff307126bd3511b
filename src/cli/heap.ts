import { setFlagsFromString } from 'node:v8';

/**
 * On a large machine V8 lets the old generation grow to four times its live data before it collects. The young
 * generation can be capped only as Node starts, which `npm start` and the image do.
 */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=50');
}
