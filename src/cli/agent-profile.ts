import type { PublicUrl } from '../platform/http/public-url.js';
import type { RealmDocument } from '../realms/documents/realm.document.js';

export function agentUrls(
  realmId: string,
  publicUrl: PublicUrl,
): Record<'redirect_url' | 'jwks_uri' | 'push_url' | 'metadata_url', string> {
  const url = (path: string) => publicUrl.of(`/realms/${realmId}/${path}`);
  return {
    redirect_url: url('consent'),
    jwks_uri: url('jwks'),
    push_url: url('consent/requests'),
    metadata_url: url('consent/metadata'),
  };
}

/** The settings of Ping's remote consent agent, by their labels there. */
export function agentProfile(
  { id, consent, authorization_details_types }: RealmDocument,
  publicUrl: PublicUrl,
): Record<string, string> {
  const urls = agentUrls(id, publicUrl);
  return {
    'Agent ID': consent.name,
    'Remote Consent Service secret': consent.shared_secret
      ? '(the value of consent.shared_secret)'
      : '(none)',
    'Redirect URL': urls.redirect_url,
    'Pushed Consent Request URL': urls.push_url,
    'Metadata URL': authorization_details_types.size > 0 ? urls.metadata_url : '(none)',
    'Public key selector': 'JWKs_URI',
    'Json Web Key URI': urls.jwks_uri,
    'Consent request Encryption Algorithm': consent.request_encryption_alg,
    'Consent response signing algorithm': consent.response.signing_alg,
    'Consent response encryption algorithm': consent.response.encryption_alg,
    'Consent response encryption method': consent.response.encryption_enc,
  };
}
