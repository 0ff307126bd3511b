import { afterAll, vi } from 'vitest';
import { clock } from './clock.js';
import { endFile } from './file-end.js';
import { reuseRsaPairs } from './keys.js';

// The file before this one may have run in the same worker.
vi.restoreAllMocks();
clock.aheadMs = 0;
reuseRsaPairs();

afterAll(endFile);
