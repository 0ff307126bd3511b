import {
  pickSessionProperties,
  type PromptContent,
  type PromptRequest,
} from '../../consent-prompt/prompt-request.js';
import { returnHostOf } from '../../consent-prompt/return-host.js';
import type { Session } from '../../oauth/session.dto.js';
import { epochSeconds } from '../../platform/clock.js';
import { withQuery } from '../../platform/http-url.js';
import type { Context, Person } from '../authorization.js';

/** The time that the browser has to reach the page, as with Ping's own requests. */
const OPEN_WITHIN_SECONDS = 180;

/** What an authorization asks of its person. */
export function contentOf(
  { realm, client, request, destination }: Context,
  { subject }: Person,
): PromptContent {
  return {
    subject,
    client_id: client.id,
    client_name: client.document.client_name ?? client.id,
    client_description: client.document.client_description,
    scopes: request.scopes.map((name) => ({ name })),
    claims: request.claims,
    ...request.targets,
    return_host: returnHostOf(destination.redirectUri),
    may_remember: realm.document.save_consent_enabled,
  };
}

export function promptRequestOf(
  context: Context,
  content: PromptContent,
  session: Session,
  now: Date,
): PromptRequest {
  const { realm, client, authorization, request } = context;
  return {
    ...content,
    exp: epochSeconds(now) + OPEN_WITHIN_SECONDS,
    // Another consent service reads the last two from the URI, as it would from Ping's.
    approval_uri: withQuery(realm.approvalEndpoint, {
      authorization_id: authorization.id,
      prompt: request.requirements.prompt.join(' '),
      ui_locales: request.uiLocales.join(' '),
    }),
    ui_locales: request.uiLocales,
    session_properties: pickSessionProperties(realm, session.properties),
    revision: client.revision,
  };
}
