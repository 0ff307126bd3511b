import { quote } from '../../platform/quote.js';
import { type Findings, Unimportable } from '../findings.js';
import type { Attributes } from './attributes.js';
import { isActive, overridesProvider } from './client.js';

/** The id of the agent that Ping asks, which is '' if none is named; or false if Ping shows its own page. */
export type AgentChoice = string | false;

/** A stale id is common, so the switch decides. */
export function agentOfProvider(provider?: Attributes): AgentChoice {
  return provider?.flag('enableRemoteConsent') ? (provider.written('remoteConsentServiceId') ?? '') : false;
}

export function agentOfClient(client: Attributes, providers: AgentChoice): AgentChoice {
  const enabled = overridesProvider(client) ? client.flag('enableRemoteConsent') : undefined;
  if (enabled === undefined) return providers;
  return enabled && (client.written('remoteConsentServiceId') ?? (providers || ''));
}

/** The agent whose place Consentry takes: the provider's, or else that of the most clients, or else the only one. */
export function chooseOwnAgent(
  providers: AgentChoice,
  clients: Attributes[],
  exported: string[],
  findings: Findings,
): string | undefined {
  const uses = new Map<string, number>(providers ? [[providers, Infinity]] : []);
  for (const id of clients.map((client) => agentInUse(client, providers)))
    if (id) uses.set(id, (uses.get(id) ?? 0) + 1);
  const [chosen = exported.length === 1 ? exported[0] : undefined, ...others] = [...uses]
    .sort(([, a], [, b]) => b - a)
    .map(([id]) => id);

  const note = (sentence: string) => findings.note('changed', 'realm', sentence);
  if (uses.size === 0)
    note('Nothing in the export turns remote consent on, so Ping will not ask Consentry until you do.');
  if (chosen && !exported.includes(chosen))
    note(
      `The agent ${quote(chosen)} is not in the export, so consent has its name and Ping's default algorithms.`,
    );
  if (others.length > 0)
    note(`A realm answers as one agent, ${quote(chosen)}. It refuses Ping's requests for ${quote(others)}.`);
  for (const id of exported)
    if (id !== chosen && !uses.has(id)) findings.passedOver.push(`the agent ${quote(id)}: nothing uses it`);
  return chosen;
}

/** A client that cannot be read is reported when its own turn comes. */
function agentInUse(client: Attributes, providers: AgentChoice): AgentChoice {
  try {
    return isActive(client) && agentOfClient(client, providers);
  } catch (error) {
    if (error instanceof Unimportable) return false;
    throw error;
  }
}
