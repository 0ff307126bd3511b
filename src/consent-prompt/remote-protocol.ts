import type { Realm } from '../realms/realm.js';
import type { Outcome } from './outcome.js';
import type { OpenedPrompt, Prompt } from './prompt.js';

/** How long a `consent_response` is good for. */
export const RESPONSE_LIFE_SECONDS = 180;

/** How a server outside this service has a person asked. The module above this one provides it. */
export abstract class RemoteProtocol {
  /** Verifies a request that came by value. Its id is the same however often it comes. */
  abstract read(realm: Realm, jwt: string): Promise<Prompt>;

  /** Refuses if no response could be made, since nobody should be asked for a decision that cannot be delivered. */
  abstract checkCanRespond(realm: Realm, prompt: Prompt): Promise<unknown>;

  abstract respond(realm: Realm, prompt: OpenedPrompt, outcome: Outcome): Promise<string>;
}
