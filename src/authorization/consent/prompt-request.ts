import {
  pickSessionProperties,
  type PromptContent,
  type PromptRequest,
} from '../../consent-prompt/prompt-request.js';
import { returnHostOf } from '../../consent-prompt/return-host.js';
import type { Parameters } from '../../oauth/parameters.js';
import { Refusal } from '../../oauth/refusal.js';
import type { Session } from '../../oauth/session.dto.js';
import { epochSeconds } from '../../platform/clock.js';
import { withQuery } from '../../platform/http-url.js';
import { IDENTIFIER, isIdentifier } from '../../platform/identifier.js';
import { isObject, type Json, type JsonObject } from '../../platform/json.js';
import { quote } from '../../platform/quote.js';
import type { Realm } from '../../realms/realm.js';
import type { Context, Person } from '../authorization.js';

/** The time that the browser has to reach the page, as with Ping's own requests. */
const OPEN_WITHIN_SECONDS = 180;

/** What an authorization asks of its person. */
export function contentOf(
  { realm, client, params, request, destination }: Context,
  { subject }: Person,
): PromptContent {
  return {
    subject,
    client_id: client.id,
    client_name: client.document.client_name ?? client.id,
    client_description: client.document.client_description,
    scopes: request.scopes.map((name) => ({ name })),
    claims: { ...claimsForLookup(realm, params), ...request.claims },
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

/** CDR puts `sharing_duration` beside `id_token` in `claims`. Such a member is ignored, unless the lookup is to get it. */
function claimsForLookup({ consent: { lookup } }: Realm, params: Parameters): JsonObject {
  if (!lookup?.claims.length || !params.has('claims')) return {};
  let sent: Json | undefined;
  try {
    sent = params.json('claims', 'parameter.claims');
  } catch {
    // Where the parameter counts, it has been refused for this already.
  }
  const named = Object.entries(isObject(sent) ? sent : {}).filter(
    ([name, value]) => lookup.claims.includes(name) && value !== null,
  );
  const unusable = named.find(([, value]) => !isIdentifier(value) && !Number.isFinite(value));
  if (unusable)
    throw new Refusal(
      'parameter.claims',
      `${quote(unusable[0])} in claims is neither a number nor ${IDENTIFIER}`,
    );
  return Object.fromEntries(named);
}
