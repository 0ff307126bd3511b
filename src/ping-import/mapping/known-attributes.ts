import { words } from '../../oauth/words.js';
import { quote } from '../../platform/quote.js';
import { isSection } from '../reading/entity.js';
import type { Attributes } from './attributes.js';

const list = (text: string) => words(text.replaceAll('\n', ' '));

/** Mapped to a setting, or reported where it matters. */
const READ = list(`
  acceptedJwtIssuers agentgroup allowedAudienceValues amrMappings claims claimsParameterSupported clientJwtPublicKey
  clientName clientsCanSkipConsent clientType clientUri codeVerifierEnforced customLoginUrlTemplate defaultACR
  defaultAcrValues defaultMaxAge defaultMaxAgeEnabled defaultScopes descriptions enableRemoteConsent
  enableRichAuthorizationRequests expClaimRequiredInRequestObject grantTypes isConsentImplied jkwsURI jwkSet
  jwksCacheTimeout jwksUri loaMapping logoUri loopbackInterfaceRedirection maxAgeOfRequestObjectNbfClaim
  maxDifferenceBetweenRequestObjectNbfAndExp minMaxAge mTLSCertificateBoundAccessTokens mTLSSubjectDN mTLSTrustedCert name
  nbfClaimRequiredInRequestObject parRequestUriLifetime passwordGrantAuthService policyUri providerOverridesEnabled
  publicKeyLocation pushedConsentAuthenticationMethod pushedConsentRequestUrl redirectionUris remoteConsentRedirectUrl
  remoteConsentRequestEncryptionAlgorithm remoteConsentRequestEncryptionEnabled remoteConsentRequestEncryptionMethod
  remoteConsentRequestSigningAlgorithm remoteConsentResponseEncryptionAlgorithm remoteConsentResponseEncryptionMethod
  remoteConsentResponseSigningAlg remoteConsentServiceId requestObjectProcessing requestParameterEncryptedAlg
  requestParameterEncryptedEncryptionAlgorithm requestParameterSignedAlg requestTimeLimit requestUris
  require_pushed_authorization_requests requirePushedAuthorizationRequests resourceOwnerSessionProperties
  responseTypeClasses responseTypes savedConsentAttribute scopeImplementationClass scopes scopesPolicySet
  secretLabelIdentifier status supportedClaims supportedScopes supportedTokenEndpointAuthenticationSigningAlgorithms
  tlsCaSecretLabelIdentifier tlsCertificateBoundAccessTokensEnabled tlsCertificateRevocationCheckingEnabled
  tokenEndpointAuthMethod tokenEndpointAuthSigningAlgorithm tosURI treeName usePolicyEngineForScope
`);

const READ_FAMILIES =
  /^(?:userpassword|validateScope|evaluateScope|authorizeEndpointDataProvider|authorizationResponse|supportedRequestParameter)/;

/** About what stays with the authorization server, or about something that Consentry is never more lenient in. */
const IRRELEVANT = list(`
  allowClientCredentialsInTokenRequestQueryParameters alwaysAddClaimsToToken authenticationAttributes claimsRedirectionUris
  clientSessionUri completionUrl contacts createdTimestampAttribute customProperties displayNameAttribute
  generateRegistrationAccessTokens hashSalt javascriptOrigins jwkStoreCacheMissCacheTime metadataUrl mixUpMitigation
  modifiedTimestampAttribute moduleMessageEnabledInPasswordGrant overrideableOIDCClaims persistentClaims
  postLogoutRedirectUri requireRequestUriRegistration sectorIdentifierUri storeOpsTokens subjectType supportedSubjectTypes
  updateAccessToken userCodeGeneratorClass verificationUrl
`);

const IRRELEVANT_FAMILIES = [
  /^(?:accessToken|refreshToken|issueRefreshToken|statelessTokens|macaroon|idToken|oidc|userinfo|include[A-Z])/,
  /^token(?:Compression|Encryption|Exchange|Introspection|Signing|Validator)|Lifetime$/,
  /^supported(?:IDToken|UserInfo|TokenIntrospection|AuthorizationResponse|Rcs|Ciba)/,
  /^(?:device|ciba|backchannel_|software|authorised|useForceAuthn|tlsOcsp|tlsClientCertificate)/,
  /dynamic(?:Client)?Registration|SoftwareStatement/i,
];

const NAMES = new Set([...READ, ...IRRELEVANT]);

const isKnown = (name: string) =>
  NAMES.has(name) ||
  isSection(name) ||
  [READ_FAMILIES, ...IRRELEVANT_FAMILIES].some((family) => family.test(name));

/** A later release of Ping may enforce something by an attribute that this one has never met. */
export function noteUnknownAttributes(owner: Attributes): void {
  for (const name of owner.namesInUse.filter((each) => !isKnown(each)))
    owner.remarks.unenforced.add(`${quote(name)} is set, and the import does not know what it does.`);
}
