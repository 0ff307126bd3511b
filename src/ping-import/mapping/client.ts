import { ifAny } from '../../platform/if-any.js';
import { type Draft, ifOn } from '../draft.js';
import { Unimportable } from '../findings.js';
import type { Attributes } from './attributes.js';
import { isPublic, mapCredentials } from './client-credentials.js';
import { mapFlows } from './client-flows.js';
import { mapLooks } from './client-looks.js';
import { withVariables } from './placeholders.js';
import type { ProviderRules } from './provider.js';
import { mapRedirectUris } from './redirect-uris.js';

const PINGS_MAX_AGE_SECONDS = 600;

/** Ping fills a client's overrides with defaults, which count only once this is on. */
export const overridesProvider = (client: Attributes): boolean =>
  client.flag('providerOverridesEnabled') ?? false;

export const isActive = (client: Attributes): boolean =>
  (client.word('status') ?? 'Active').toLowerCase() === 'active';

export function mapClient(client: Attributes, provider: ProviderRules): Draft {
  if (!isActive(client)) throw new Unimportable('its status is not Active');
  return {
    client_id: withVariables(client.id, 'text'),
    ...mapLooks(client),
    redirect_uris: ifAny(mapRedirectUris(client)),
    ...mapFlows(client, provider),
    scopes: ifAny(client.wordings('scopes')),
    default_scopes: ifAny(client.wordings('defaultScopes')),
    claims: ifAny(client.wordings('claims')),
    default_acr_values: ifAny(client.texts('defaultAcrValues')) ?? provider.defaultAcrValues,
    default_max_age: client.flag('defaultMaxAgeEnabled')
      ? (client.secondsOrVariable('defaultMaxAge') ?? PINGS_MAX_AGE_SECONDS)
      : undefined,
    require_pkce: ifOn(provider.publicClientsNeedPkce && isPublic(client)),
    ...mapCredentials(client, provider),
    request_uris: ifAny(client.urls('requestUris')),
    require_pushed_authorization_requests: ifOn(
      client.flagOrVariable('require_pushed_authorization_requests'),
    ),
    implied_consent: mapImpliedConsent(client, provider),
  };
}

function mapImpliedConsent(client: Attributes, provider: ProviderRules): true | string | undefined {
  const implied = ifOn(client.flagOrVariable('isConsentImplied'));
  if (!implied) return undefined;
  const own = overridesProvider(client) ? client.flag('clientsCanSkipConsent') : undefined;
  if (own ?? provider.clientsCanSkipConsent) return implied;
  client.remarks.changed.add(
    'isConsentImplied is on, but clientsCanSkipConsent is not, so the person is asked.',
  );
  return undefined;
}
