import type { ClientDocument } from '../../clients/client.document.js';
import { toClientKeySource } from '../../clients/client.js';
import { CONTENT_ENCRYPTIONS, ENCRYPTION_ALGS, SIGNING_ALGS } from '../../keys/algorithms.js';
import { mayVerify } from '../../keys/peer/declared-keys.js';
import type { Draft, DraftValue } from '../draft.js';
import type { Findings } from '../findings.js';
import type { Attributes } from './attributes.js';
import { overridesProvider } from './client.js';
import { notePlugins } from './plugins.js';
import type { ProviderRules } from './provider.js';

// What Ping can be set to enforce, and no setting of ours can.

const KEY_CACHE_MS = 3_600_000;

function noteThoseInUse(owner: Attributes, consequences: Record<string, string>): void {
  for (const name of owner.namesInUse.filter((each) => Object.hasOwn(consequences, each)))
    owner.remarks.unenforced.add(`${name} is set. ${consequences[name] ?? ''}`);
}

export function noteUnenforcedOfProvider(provider: Attributes): void {
  notePlugins(provider);
  noteThoseInUse(provider, {
    minMaxAge: 'Consentry accepts any max_age.',
    tlsCertificateRevocationCheckingEnabled: 'Consentry checks no revocation, so your gateway has to.',
    enableRichAuthorizationRequests:
      "Consentry accepts details of any type until authorization_details_types lists those of the agent's metadata.",
  });
  const lists = {
    supportedRequestParameterEncryptionAlgorithms: ENCRYPTION_ALGS,
    supportedRequestParameterEncryptionEnc: CONTENT_ENCRYPTIONS,
  };
  for (const [name, ours] of Object.entries(lists)) {
    const allowed = provider.words(name);
    const extra = ours.filter((alg) => allowed && !allowed.includes(alg));
    if (extra.length > 0)
      provider.remarks.unenforced.add(`${name} lacks ${extra.join(', ')}, which Consentry does not refuse.`);
  }
}

export function noteUnenforcedOfClient(
  client: Attributes,
  document: ClientDocument,
  provider: ProviderRules,
): void {
  if (overridesProvider(client)) notePlugins(client);
  if (document.jwks_uri) noteKeyCache(client);
  noteThoseInUse(client, {
    treeName:
      "Ping makes everyone sign in by that journey. Consentry goes by acr_journeys and the realm's default.",
    requestParameterEncryptedAlg:
      'Consentry also accepts request objects that are encrypted otherwise, or not at all.',
    tlsCaSecretLabelIdentifier: "Consentry trusts all of the realm's mtls.trusted_cas for every client.",
  });

  const noteOtherAlgs = (name: string, allowed?: string[]) => {
    const extra = SIGNING_ALGS.filter(
      (alg) => allowed && !allowed.includes(alg) && mayVerify(toClientKeySource(document), [alg]),
    );
    if (extra.length > 0)
      client.remarks.unenforced.add(
        `The provider's ${name} lacks ${extra.join(', ')}, which Consentry accepts.`,
      );
  };
  if (document.token_endpoint_auth_method.endsWith('_jwt') && !document.token_endpoint_auth_signing_alg)
    noteOtherAlgs('supportedTokenEndpointAuthenticationSigningAlgorithms', provider.assertionAlgs);
  if (!document.request_object_signing_alg)
    noteOtherAlgs('supportedRequestParameterSigningAlgorithms', provider.requestObjectAlgs);
}

/** It is said once, of the realm, since that is where it is mended. */
export function noteBorrowedScopes(realm: Draft, clients: Draft[], findings: Findings): void {
  const listNames = (entries: DraftValue) =>
    ((entries ?? []) as string[]).map((entry) => entry.replace(/\|.*/s, ''));
  const defaults = listNames(realm.default_scopes);
  const borrowers = clients.filter(
    (client) => !client.default_scopes && defaults.some((name) => !listNames(client.scopes).includes(name)),
  );
  if (borrowers.length > 0)
    findings.note(
      'unenforced',
      'realm',
      `A request without a scope gets the provider's defaultScopes here, even those that the client's scopes lack (${borrowers.length} of ${clients.length} clients). Ping's manual has them as a default for registration. To refuse such a request, remove the realm's default_scopes.`,
    );
}

export function noteKeyCache(owner: Attributes): void {
  if (!(Number(owner.written('jwksCacheTimeout') ?? KEY_CACHE_MS) >= KEY_CACHE_MS))
    owner.remarks.unenforced.add(
      'jwksCacheTimeout may be under an hour. Consentry trusts a withdrawn key for that long.',
    );
}
