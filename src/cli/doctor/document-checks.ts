import { ClientDocument } from '../../clients/client.document.js';
import { hasUnusedRequestAlg, lintClient, listUnusableResponseTypes } from '../../clients/lint-client.js';
import { usesCertificate } from '../../oauth/auth-methods.js';
import { DisplayList } from '../../oauth/display-list.js';
import {
  CIBA,
  DEVICE_CODE,
  DRAFT_DEVICE_CODE,
  JWT_BEARER,
  SAML2_BEARER,
  TOKEN_EXCHANGE,
} from '../../oauth/grant-types.js';
import { isPlainHttp } from '../../oauth/loopback.js';
import { RESERVED_SCOPES } from '../../oauth/special-scopes.js';
import { OAuthSettings } from '../../oauth/oauth-settings.js';
import { quote } from '../../platform/quote.js';
import { parseAuthorities } from '../../realms/documents/mtls.document.js';
import { RealmDocument } from '../../realms/documents/realm.document.js';
import { lintRealm } from '../../realms/lint/lint-realm.js';
import { getProfile } from '../../realms/profiles.js';
import { Report } from './report.js';

const MOST_NAMED = 10;

/** The grant types that are allowed with no stored grant, so that nothing shows if the server forgets its own check. */
const LEFT_TO_SERVER = {
  password: 'password',
  [DEVICE_CODE]: 'device_code',
  [DRAFT_DEVICE_CODE]: 'code of the draft device flow',
  [CIBA]: 'auth_req_id',
  [JWT_BEARER]: 'JWT assertion',
  [SAML2_BEARER]: 'SAML assertion',
  [TOKEN_EXCHANGE]: 'subject_token or actor_token',
};

/** What can be told from a realm's documents alone. */
export function checkDocuments(
  report: Report,
  settings: OAuthSettings,
  realm: RealmDocument,
  clients: ClientDocument[],
): void {
  const faults = [
    ...lintRealm(realm).map(String),
    ...clients.flatMap((client) => findClientFaults(realm, client)),
  ];
  for (const fault of faults) report.fault(fault);
  if (faults.length === 0)
    report.ok(`Its settings, and those of its ${clients.length} client(s), fit together`);

  const note = (text: string, applies: (client: ClientDocument) => boolean) => {
    const ids = clients.filter(applies).map(({ client_id }) => quote(client_id));
    const others = ids.length > MOST_NAMED ? ` and ${ids.length - MOST_NAMED} more` : '';
    if (ids.length > 0) report.note(`${text} ${ids.slice(0, MOST_NAMED).join(', ')}${others}`);
  };
  for (const setting of ['redirect_uris', 'request_uris'] as const)
    note(`${setting} has an http URL, which the network can read and change, in`, (client) =>
      client[setting].some(isPlainHttp),
    );
  note(
    'response_types has one that needs the grant type implicit, and so is refused, in',
    (client) =>
      client.grant_types.includes('authorization_code') && listUnusableResponseTypes(client).length > 0,
  );
  note(
    'request_object_signing_alg is RS256 with no key for it, so every request object is refused, in',
    (client) => hasUnusedRequestAlg(realm, client),
  );
  for (const [grantType, parameters] of Object.entries(LEFT_TO_SERVER))
    note(
      `/token-requests/evaluate allows any ${parameters}, and lists it as unchecked. Your server must verify it for`,
      (client) => client.grant_types.includes(grantType),
    );
  note(
    "A public client may not introspect other clients' tokens, whatever scopes are listed for",
    (client) =>
      client.token_endpoint_auth_method === 'none' &&
      RESERVED_SCOPES.some((scope) => DisplayList.of(client.scopes).has(scope)),
  );
  for (const authority of realm.mtls.trusted_cas
    .flatMap(parseAuthorities)
    .filter((each) => !each.isValidAt(new Date())))
    report.note(`The authority ${authority.toString()} is not valid now, so it vouches for no client`);
  if (!settings.CLIENT_CERT_HEADER)
    note('CLIENT_CERT_HEADER is not set, so /par cannot authenticate', (client) =>
      usesCertificate(client.token_endpoint_auth_method),
    );
  if (!getProfile(realm).fapi) return;
  if (isPlainHttp(realm.issuer)) report.fault(`issuer must be https under ${realm.profile}`);
  note(
    'FAPI wants the approval of the person, so it must have been given elsewhere for the implied_consent of',
    (client) => client.implied_consent,
  );
  if (!realm.require_sender_constraint)
    report.note(
      'FAPI wants sender-constrained tokens: set require_sender_constraint, unless your server binds them itself',
    );
}

function findClientFaults(realm: RealmDocument, client: ClientDocument): string[] {
  return lintClient(realm, client).map((each) => `Client ${quote(client.client_id)}: ${String(each)}`);
}
