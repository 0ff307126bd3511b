import type { JsonObject } from '../platform/json.js';
import { identifier, listOf, must, object } from '../platform/validation/checks.js';
import { Is, Required } from '../platform/validation/document.js';

/** A time in milliseconds would pass for a login far in the future, and so satisfy every `max_age`. */
const epochSeconds = must(
  'be in seconds since 1970',
  (time) => typeof time === 'number' && time >= 0 && time < 1e11,
  { type: 'number' },
);

/** The person's session at the authorization server, which vouches for it. */
export class Session {
  @Required() @Is(identifier) id!: string;
  @Required() @Is(identifier) subject!: string;
  /** Oldest first. */
  @Is(listOf(identifier)) journeys: string[] = [];
  @Is(epochSeconds) auth_time?: number;
  @Is(object) properties: JsonObject = {};
}
