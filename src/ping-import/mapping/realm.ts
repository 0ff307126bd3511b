import type { Draft } from '../draft.js';
import { toToken } from '../variables.js';
import { mapConsent } from './agent.js';
import type { Attributes } from './attributes.js';
import { withVariables } from './placeholders.js';
import { mapProvider } from './provider.js';

/** What the operator says of the realm, or what follows from where the export was found. */
export interface Identity {
  id: string;
  path: string;
  issuer: string;
}

/** Ping keeps these in a secret store, which no export has. */
const TRUSTED_CAS = toToken({
  identity: 'trusted authorities',
  wantedName: 'MTLS_TRUSTED_CAS',
  kind: 'text',
  hint: 'the authorities that Ping trusts for tls_client_auth, as PEM',
});

/** `agentId` is the agent whose place Consentry takes. Its profile need not be in the export. */
export function mapRealm(
  { id, path, issuer }: Identity,
  provider?: Attributes,
  agentId?: string,
  agent?: Attributes,
): Draft {
  const base = issuer.replace(/\/$/, '');
  return {
    id,
    path: path === `/${id}` ? undefined : path,
    issuer,
    // The misspelling is Ping's.
    jwks_uri: provider?.url('jkwsURI') ?? `${base}/connect/jwk_uri`,
    ...(provider && mapProvider(provider)),
    consent: {
      name: agentId && withVariables(agentId, 'text'),
      // The agent's own jwksUri is where Ping finds our keys, so it is no use here.
      jwks_uri: `${base}/consent_agents/jwk_uri`,
      ...(agent && mapConsent(agent)),
    },
  };
}

export const mapMtls = (clients: Draft[]): Draft | undefined =>
  clients.some((client) => client.token_endpoint_auth_method === 'tls_client_auth')
    ? { trusted_cas: [TRUSTED_CAS] }
    : undefined;
