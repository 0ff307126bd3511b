import { Controller, Get } from '@nestjs/common';
import { ApiOkResponse, ApiTags } from '@nestjs/swagger';
import { CONTENT_ENCRYPTIONS, ENCRYPTION_ALGS, usesSecret } from '../keys/algorithms.js';
import { DisplayList } from '../oauth/display-list.js';
import { OAuthSettings } from '../oauth/oauth-settings.js';
import { PROMPTS } from '../oauth/prompt.js';
import { words } from '../oauth/words.js';
import { Access } from '../platform/http/access.js';
import { PublicUrl } from '../platform/http/public-url.js';
import { ifAny } from '../platform/if-any.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { proofAlgsOf } from '../sender-constraint/dpop/proof.js';
import { bindsOnlyToCertificates } from '../sender-constraint/token-binding.js';
import { challengeMethodsOf } from './pkce.js';
import { RESPONSE_MODES } from './response/destination.js';
import { grantTypesOf } from './token/grant-rules.js';

/** The members of the discovery document that Consentry's rules decide. Each comes from the list that its rule uses. */
@Controller('v1/realms/:realm/metadata')
@ApiTags('Decisions')
export class MetadataController {
  constructor(
    private readonly publicUrl: PublicUrl,
    private readonly settings: OAuthSettings,
  ) {}

  /** Members for the discovery document */
  @Get()
  @ApiOkResponse({
    schema: {
      title: 'Metadata',
      type: 'object',
      example: { issuer: 'https://as.example.com', response_types_supported: ['code'] },
    },
  })
  @Access('service')
  metadata(@CurrentRealm() realm: Realm): object {
    const { document, profile } = realm;
    const takesUnsigned = !profile.fapi && document.request_objects.processing === 'oidc';
    const responseTypes = profile.responseTypes.filter(
      (type) => !document.require_sender_constraint || !words(type).includes('token'),
    );
    const onlyJarm = profile.signsMessages && profile.fapi === 2;
    const mtlsPar = this.settings.toMtlsUrl(`/realms/${realm.id}/par`);
    return {
      issuer: realm.issuer,
      token_endpoint: realm.tokenEndpoint,
      pushed_authorization_request_endpoint: this.publicUrl.of(`/realms/${realm.id}/par`),
      require_pushed_authorization_requests: realm.requiresPar,

      scopes_supported: ifAny(DisplayList.of(document.supported_scopes).names),
      claims_supported: ifAny(realm.claims.names),
      claims_parameter_supported: document.claims_parameter_supported,
      acr_values_supported: ifAny([...realm.acrJourneys.keys()]),
      authorization_details_types_supported: ifAny([...realm.detailTypes.keys()]),
      ui_locales_supported: realm.languages.tags,
      prompt_values_supported: PROMPTS,

      response_types_supported: responseTypes,
      response_modes_supported: RESPONSE_MODES.filter((mode) => !onlyJarm || mode.endsWith('jwt')),
      grant_types_supported: [
        ...grantTypesOf(realm),
        ...(profile.responseTypes.includes('token') ? ['implicit'] : []),
      ],
      code_challenge_methods_supported: challengeMethodsOf(realm),
      authorization_response_iss_parameter_supported: true,
      authorization_signing_alg_values_supported: profile.signingAlgs,
      authorization_encryption_alg_values_supported: ENCRYPTION_ALGS,
      authorization_encryption_enc_values_supported: CONTENT_ENCRYPTIONS,

      token_endpoint_auth_methods_supported: profile.authMethods,
      token_endpoint_auth_signing_alg_values_supported: profile.signingAlgs,
      tls_client_certificate_bound_access_tokens: true,
      mtls_endpoint_aliases: mtlsPar && { pushed_authorization_request_endpoint: mtlsPar },
      dpop_signing_alg_values_supported: bindsOnlyToCertificates(realm) ? undefined : proofAlgsOf(realm),

      request_parameter_supported: true,
      request_uri_parameter_supported: !realm.requiresPar,
      require_request_uri_registration: true,
      require_signed_request_object: profile.signsMessages,
      request_object_signing_alg_values_supported: [
        ...profile.signingAlgs,
        ...(takesUnsigned ? ['none'] : []),
      ],
      request_object_encryption_alg_values_supported: ENCRYPTION_ALGS.filter(
        (alg) => usesSecret(alg) || alg === realm.consent.request_encryption_alg,
      ),
      request_object_encryption_enc_values_supported: CONTENT_ENCRYPTIONS,
    };
  }
}
