import { AsyncLocalStorage } from 'node:async_hooks';

/** The limit on the number of requests is enough to bound results and answers of this size. */
export const SMALL_DATA_BYTES = 16 * 1024;

/** Charges a request for data that it has read. False if other requests already hold too much. */
export type Charge = (bytes: number) => boolean;

/** The charge of the request that is being served. Work that is not for one request has none. */
export const currentCharge = new AsyncLocalStorage<Charge | undefined>();
