import type { Answer } from '../../consent-prompt/answer.js';
import { Parameters } from '../../oauth/parameters.js';
import { Session } from '../../oauth/session.dto.js';
import type { Json } from '../../platform/json.js';
import { checkCsrf } from '../../remote-consent/delegation/consent-response.js';

/** They are the person's, not the client's, and `csrf` is the session's id. So they are never stored with a request. */
export const DECISION_PARAMETERS = ['decision', 'csrf', 'save_consent'];

/** A decision that comes with the authorization request itself, as in Ping's flows without a browser. */
export type EarlyDecision = Pick<Answer, 'allow' | 'save'>;

/** `sent` is the parameters as they came, since the client wrote those in a request object or a push. */
export function readEarlyDecision(sent: Parameters, session?: Session): EarlyDecision | undefined {
  const { decision, csrf, save_consent } = sent.only(...DECISION_PARAMETERS).toJSON();
  if (decision === undefined || !session) return undefined;
  checkCsrf(csrf, [session.id]);
  return readDecision({ decision, save_consent });
}

/** As in Ping, any decision but `allow` denies. */
export const readDecision = ({
  decision,
  save_consent,
}: {
  decision?: Json;
  save_consent?: Json;
}): EarlyDecision => ({
  allow: decision === 'allow' || decision === true,
  save: save_consent === 'on' || save_consent === true,
});
