import { readConfigFile, withoutReported } from '../platform/config/config-file.js';
import type { Environment } from '../platform/config/env-file.js';
import type { ConfiguredSecret } from '../platform/config/unexpanded-secrets.js';
import type { OAuthSettings } from '../oauth/oauth-settings.js';
import { isObject } from '../platform/json.js';
import { buildDto } from '../platform/validation/build-dto.js';
import { wrong } from '../platform/validation/checks.js';
import { repeats } from '../platform/validation/conflicts.js';
import type { Fault, Path } from '../platform/validation/fault.js';
import { NestedList } from '../platform/validation/nested.js';
import { readDto } from '../platform/validation/read-dto.js';
import { extractSecrets } from '../realms/documents/secrets.js';
import { RealmWithClients } from './realm-with-clients.document.js';

/** The realms that the settings define, or null if the settings leave realms to the database. */
export type ConfiguredRealms = RealmWithClients[] | null;

const SHORTCUT_ID = 'default';

class ConfigDocument {
  @NestedList(RealmWithClients) realms!: RealmWithClients[];

  conflicts(): Fault[] {
    return repeats('realms', this.realms, 'id');
  }
}

export function readConfiguredRealms(
  settings: OAuthSettings,
  environment: Environment,
): { realms: ConfiguredRealms; faults: string[]; references?: string[] } {
  const shortcut = shortcutRealm(settings);
  const path = settings.CONFIG_FILE;
  if (!path) return { realms: shortcut ? [shortcut] : null, faults: [] };

  const file = readConfigFile(path, environment);
  const { dto: document, faults } = readDto(ConfigDocument, file.content ?? {}, { fromText: true });
  if (faults.length === 0 && shortcut && document.realms.some(({ id }) => id === SHORTCUT_ID)) {
    faults.push(...wrong(`the realm ${SHORTCUT_ID} is also defined by AS_ISSUER; keep one of the two`));
  }
  const allFaults = [
    ...file.faults,
    ...withoutReported(faults, file.content).map((fault) => `${path}: ${String(fault)}`),
  ];
  if (allFaults.length > 0) return { realms: null, faults: allFaults };
  const realms = shortcut ? [...document.realms, shortcut] : document.realms;
  return { realms, faults: [], references: file.references };
}

/** All that the realms and their clients keep secret. */
export const listSecrets = (realms: ConfiguredRealms): ConfiguredSecret[] =>
  (realms ?? []).flatMap((realm, index) => [
    ...listOwnSecrets(realm, ['realms', index]),
    ...(realm.clients ?? []).flatMap((client, place) =>
      listOwnSecrets(client, ['realms', index, 'clients', place]),
    ),
  ]);

const listOwnSecrets = (document: object, at: Path) =>
  [...extractSecrets(document).fields.values()].flatMap(({ owner, property, path }) =>
    (isObject(owner[property]) ? Object.values(owner[property]) : [owner[property]])
      .filter((value) => typeof value === 'string')
      .map((value) => ({ path: [...at, ...path], value })),
  );

/** The variables have been checked as settings, and are reported there under their own names. */
function shortcutRealm({ AS_ISSUER, AS_JWKS_URI, AS_AGENT_ID }: OAuthSettings): RealmWithClients | undefined {
  if (!AS_ISSUER) return undefined;
  const realm = {
    id: SHORTCUT_ID,
    issuer: AS_ISSUER,
    consent: { name: AS_AGENT_ID ?? null, jwks_uri: AS_JWKS_URI ?? null },
  };
  return buildDto(RealmWithClients, realm);
}
