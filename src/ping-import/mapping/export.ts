import { ifAny } from '../../platform/if-any.js';
import { quote } from '../../platform/quote.js';
import { acceptClient, acceptRealm } from '../checking/documents.js';
import type { Draft } from '../draft.js';
import { type Findings, Remarks, Unimportable } from '../findings.js';
import { type Entity, ofKind } from '../reading/entity.js';
import { replaceVariables } from '../variables.js';
import { agentOfClient, agentOfProvider, chooseOwnAgent } from './agent-choice.js';
import { Attributes } from './attributes.js';
import { checkDefaultAlg } from './client-credentials.js';
import { mapClient } from './client.js';
import { noteUnknownAttributes } from './known-attributes.js';
import { readRules } from './provider.js';
import { type Identity, mapMtls, mapRealm } from './realm.js';
import { RemoteAgents } from './remote-agents.js';
import { noteBorrowedScopes, noteUnenforcedOfClient, noteUnenforcedOfProvider } from './unenforced.js';

/** The document of a realm, with each of its clients that passes the checks of a start. */
export function mapExport(
  identity: Identity,
  entities: Entity[],
  findings: Findings,
  withoutClients = false,
): Draft & { clients?: Draft[] } {
  const [provider] = ofKind(entities, 'provider').map((each) => new Attributes(each));
  const [agentGroups, clientGroups] = [ofKind(entities, 'agent group'), ofKind(entities, 'client group')];
  const agents = new Map(
    ofKind(entities, 'agent').map((each) => [each.id, new Attributes(each, agentGroups)]),
  );
  const clients = mapOrLeaveOut(
    ofKind(entities, 'client'),
    findings,
    (each) => new Attributes(each, clientGroups),
  );

  const remarks = provider?.remarks ?? new Remarks();
  const rules = readRules(provider);
  const providersAgent = agentOfProvider(provider);
  const ownAgent = chooseOwnAgent(providersAgent, clients, [...agents.keys()], findings);
  const realm = acceptRealm(mapRealm(identity, provider, ownAgent, agents.get(ownAgent ?? '')), remarks);
  const remoteAgents = new RemoteAgents(realm.draft, agents);
  const realmsAgent = remoteAgents.resolve(providersAgent, remarks);
  if (provider) {
    noteUnenforcedOfProvider(provider);
    noteUnknownAttributes(provider);
  } else
    remarks.unenforced.add(
      "The export has no OAuth2 provider, so none of the provider's rules were imported.",
    );
  findings.add('realm', remarks);

  function mapAgentOverride(client: Attributes): Draft | false | undefined {
    const choice = agentOfClient(client, providersAgent);
    if (choice === providersAgent) return undefined;
    return remoteAgents.resolve(choice, client.remarks) ?? (realmsAgent ? false : undefined);
  }

  const ids = new Set<string>();
  // The clients have had their say in the choice of the agent, even if they are not wanted.
  const drafts = mapOrLeaveOut(withoutClients ? [] : clients, findings, (client): Draft => {
    const { draft, document } = acceptClient(realm.document, mapClient(client, rules), client.remarks);
    checkDefaultAlg(client, document, rules);
    const id = replaceVariables(draft.client_id as string, ({ identity }) => `\0${identity}\0`);
    if (ids.has(id)) throw new Unimportable("its _id has the same placeholder as another client's");
    const remote_consent_agent = mapAgentOverride(client);
    noteUnenforcedOfClient(client, document, rules);
    noteUnknownAttributes(client);
    ids.add(id);
    findings.add(`client ${quote(client.id)}`, client.remarks);
    return { ...draft, remote_consent_agent };
  });

  noteBorrowedScopes(realm.draft, drafts, findings);

  for (const agent of agents.values()) {
    noteUnknownAttributes(agent);
    findings.add(`agent ${quote(agent.id)}`, agent.remarks);
  }
  return { ...realm.draft, mtls: mapMtls(drafts), remote_consent_agent: realmsAgent, clients: ifAny(drafts) };
}

/** One odd client does not stop the rest. */
function mapOrLeaveOut<Client extends { id: string }, Result>(
  clients: Client[],
  findings: Findings,
  map: (client: Client) => Result,
): Result[] {
  return clients.flatMap((client) => {
    try {
      return [map(client)];
    } catch (error) {
      if (!(error instanceof Unimportable)) throw error;
      findings.leftOut.push({ id: client.id, reason: error.message });
      return [];
    }
  });
}
