import { ifAny } from '../../platform/if-any.js';
import { type Draft, ifFilled, ifOn } from '../draft.js';
import { hasVariable } from '../variables.js';
import type { Attributes } from './attributes.js';

const PKCE_FOR_PUBLIC = ['public', 'passwordless'];

const readPkceDemand = (provider: Attributes) =>
  provider.variable('codeVerifierEnforced', 'flag') ??
  provider.word('codeVerifierEnforced')?.toLowerCase() ??
  'false';

export type ProviderRules = ReturnType<typeof readRules>;

/** The provider's settings that Consentry has on each client. A list is absent if the provider sets no limit. */
export function readRules(provider?: Attributes) {
  return {
    grantTypes: provider?.words('grantTypes'),
    responseTypes: provider?.words('responseTypeClasses')?.map((entry) => entry.replace(/\|.*/s, '')),
    assertionAlgs: ifAny(provider?.words('supportedTokenEndpointAuthenticationSigningAlgorithms')),
    requestObjectAlgs: ifAny(provider?.words('supportedRequestParameterSigningAlgorithms')),
    defaultAcrValues: ifAny(provider?.texts('defaultACR')),
    publicClientsNeedPkce: provider && PKCE_FOR_PUBLIC.includes(readPkceDemand(provider)),
    clientsCanSkipConsent: provider?.flag('clientsCanSkipConsent'),
    bindsTokens: provider?.flag('tlsCertificateBoundAccessTokensEnabled') ?? true,
    passwordJourney: provider?.written('passwordGrantAuthService'),
  };
}

export function mapProvider(provider: Attributes): Draft {
  return {
    additional_audiences: ifAny(provider.texts('allowedAudienceValues')),
    supported_scopes: ifAny(provider.wordings('supportedScopes')),
    default_scopes: ifAny(provider.wordings('defaultScopes')),
    supported_claims: ifAny(provider.wordings('supportedClaims')),
    // Ping's default is the opposite of ours.
    claims_parameter_supported: provider.flagOrVariable('claimsParameterSupported') ?? false,
    require_pkce: mapPkce(provider),
    save_consent_enabled: mapSaving(provider),
    acr_journeys: ifFilled(Object.fromEntries(provider.pairs('loaMapping'))),
    amr_values: mapAmr(provider),
    request_objects: mapRequestObjects(provider),
    par: ifFilled({
      required: ifOn(provider.flagOrVariable('requirePushedAuthorizationRequests')),
      lifetime_seconds: provider.secondsOrVariable('parRequestUriLifetime'),
    }),
  };
}

/** A word that a later release adds asks for PKCE from somebody, so it is taken to ask it from all. */
function mapPkce(provider: Attributes): true | string | undefined {
  const demand = readPkceDemand(provider);
  if (demand === 'false' || PKCE_FOR_PUBLIC.includes(demand)) return undefined;
  return hasVariable(demand) ? demand : true;
}

function mapSaving(provider: Attributes): false | undefined {
  if (provider.value('savedConsentAttribute') !== undefined) return undefined;
  provider.remarks.changed.add(
    'savedConsentAttribute is unset, so Ping saves no consent and save_consent_enabled is false. To have Consentry remember consent, see consent.saved_by: service, which needs Ping to send save_consent_enabled: true.',
  );
  return false;
}

/** Ping maps an amr to the way of signing in, and we map the other way. */
function mapAmr(provider: Attributes): Draft | undefined {
  const pairs = provider.pairs('amrMappings');
  const inverted = Object.fromEntries(pairs.map(([amr, authType]) => [authType, amr]));
  if (Object.keys(inverted).length < pairs.length)
    provider.remarks.changed.add(
      'amrMappings gives one way of signing in several amr values. Only the last is kept.',
    );
  return ifFilled(inverted);
}

function mapRequestObjects(provider: Attributes): Draft | undefined {
  const processing = provider.word('requestObjectProcessing')?.toLowerCase();
  const limit = (name: string, claim: string) => {
    const minutes = provider.number(name);
    if (!minutes) return undefined;
    if (provider.flagOrVariable(`${claim}ClaimRequiredInRequestObject`) !== true)
      provider.remarks.changed.add(`${name} also makes ${claim} required in a request object here.`);
    return minutes * 60;
  };
  return ifFilled({
    processing: processing === 'oidc' ? undefined : processing,
    require_exp: ifOn(provider.flagOrVariable('expClaimRequiredInRequestObject')),
    require_nbf: ifOn(provider.flagOrVariable('nbfClaimRequiredInRequestObject')),
    max_lifetime_seconds: limit('maxDifferenceBetweenRequestObjectNbfAndExp', 'exp'),
    max_age_seconds: limit('maxAgeOfRequestObjectNbfClaim', 'nbf'),
  });
}
