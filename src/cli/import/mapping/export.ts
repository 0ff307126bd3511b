import { ifAny } from '../../../platform/if-any.js';
import { quote } from '../../../platform/quote.js';
import { acceptClient, acceptRealm } from '../checking/documents.js';
import type { Draft } from '../draft.js';
import { type Findings, Remarks, Unimportable } from '../findings.js';
import type { Entity } from '../reading/entity.js';
import type { RealmExport } from '../reading/repeats.js';
import { tokenOf } from '../variables.js';
import { agentOfClient, agentOfProvider, chooseOwnAgent } from './agent-choice.js';
import { mapConsent } from './agent.js';
import { Attributes } from './attributes.js';
import { mapClient } from './client.js';
import { noteUnknownAttributes } from './known-attributes.js';
import { withVariables } from './placeholders.js';
import { mapProvider, rulesOf } from './provider.js';
import { RemoteAgents } from './remote-agents.js';
import { noteUnenforcedOfClient, noteUnenforcedOfProvider } from './unenforced.js';

interface Identity {
  id: string;
  path: string;
  issuer: string;
}

/** Ping keeps these in a secret store, which no export has. */
const TRUSTED_CAS = tokenOf({
  identity: 'trusted authorities',
  wantedName: 'MTLS_TRUSTED_CAS',
  kind: 'text',
  hint: 'the authorities that Ping trusts for tls_client_auth, as PEM',
});

/** The document of a realm, with each of its clients that passes the checks of a start. */
export function mapExport(
  identity: Identity,
  found: RealmExport,
  findings: Findings,
): Draft & { clients?: Draft[] } {
  const provider = found.provider && new Attributes(found.provider);
  const remarks = provider?.remarks ?? new Remarks();
  const agents = new Map(found.agents.map((agent) => [agent.id, new Attributes(agent, found.agentGroups)]));
  const clients = found.clients.flatMap((entity) =>
    unlessLeftOut(entity, findings, () => new Attributes(entity, found.clientGroups)),
  );
  const rules = rulesOf(provider);
  const providersAgent = agentOfProvider(provider);

  const ownAgent = chooseOwnAgent(providersAgent, clients, [...agents.keys()], findings);
  const realm = acceptRealm(mapRealm(identity, provider, ownAgent, agents), remarks);
  const remoteAgents = new RemoteAgents(realm.draft, agents);
  const realmsAgent = remoteAgents.documentFor(providersAgent, remarks);
  if (provider) noteUnenforcedOfProvider(provider);
  else
    remarks.unenforced.add(
      "The export has no OAuth2 provider, so none of the provider's rules were imported.",
    );
  if (provider) noteUnknownAttributes(provider);
  findings.add('realm', remarks);

  const documents = clients.flatMap((client) =>
    unlessLeftOut(client, findings, () => {
      const { draft, document } = acceptClient(realm.document, mapClient(client, rules), client.remarks);
      const choice = agentOfClient(client, providersAgent);
      const agent =
        choice === providersAgent
          ? undefined
          : (remoteAgents.documentFor(choice, client.remarks) ?? (realmsAgent && false));
      noteUnenforcedOfClient(client, document, rules);
      noteUnknownAttributes(client);
      findings.add(`client ${quote(client.id)}`, client.remarks);
      return { ...draft, remote_consent_agent: agent } as Draft;
    }),
  );
  for (const agent of agents.values()) {
    noteUnknownAttributes(agent);
    findings.add(`agent ${quote(agent.id)}`, agent.remarks);
  }

  const needsAuthorities = documents.some(
    (client) => client.token_endpoint_auth_method === 'tls_client_auth',
  );
  return {
    ...realm.draft,
    mtls: needsAuthorities ? { trusted_cas: [TRUSTED_CAS] } : undefined,
    remote_consent_agent: realmsAgent,
    clients: ifAny(documents),
  };
}

function mapRealm(
  { id, path, issuer }: Identity,
  provider: Attributes | undefined,
  ownAgent: string | undefined,
  agents: ReadonlyMap<string, Attributes>,
): Draft {
  const base = issuer.replace(/\/$/, '');
  const agent = agents.get(ownAgent ?? '');
  return {
    id,
    path: path === `/${id}` ? undefined : path,
    issuer,
    jwks_uri: provider?.text('jkwsURI') ?? `${base}/connect/jwk_uri`,
    ...(provider && mapProvider(provider)),
    consent: {
      name: ownAgent && withVariables(ownAgent, 'text'),
      jwks_uri: `${base}/consent_agents/jwk_uri`,
      ...(agent && mapConsent(agent)),
    },
  };
}

function unlessLeftOut<T>({ id }: Pick<Entity, 'id'>, findings: Findings, work: () => T): T[] {
  try {
    return [work()];
  } catch (error) {
    if (!(error instanceof Unimportable)) throw error;
    findings.leftOut.push({ id, reason: error.message });
    return [];
  }
}
