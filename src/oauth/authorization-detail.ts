import type { JsonObject } from '../platform/json.js';

/** One item of `authorization_details` (RFC 9396 §2). */
export type AuthorizationDetail = JsonObject & { type: string };
