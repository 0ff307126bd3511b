import { quote } from '../../platform/quote.js';
import { acceptAgent } from '../checking/documents.js';
import type { Draft } from '../draft.js';
import type { Remarks } from '../findings.js';
import type { AgentChoice } from './agent-choice.js';
import { mapAgent } from './agent.js';
import type { Attributes } from './attributes.js';
import { noteKeyCache } from './unenforced.js';

const OWN_PAGE = /\/realms\/[\w-]+\/consent$/;

/** The agents that `/authorizations` is to ask. Each is mapped once, however many clients name it. */
export class RemoteAgents {
  private readonly outcomes = new Map<string, { agent?: Draft; fault?: string }>();

  constructor(
    private readonly realm: Draft,
    private readonly exported: ReadonlyMap<string, Attributes>,
  ) {}

  /** Undefined for Consentry's own page. `remarks` are those of whoever chose the agent. */
  resolve(choice: AgentChoice, remarks: Remarks): Draft | undefined {
    if (choice === false) return undefined;
    const outcome = this.outcomes.get(choice) ?? this.map(choice);
    this.outcomes.set(choice, outcome);
    if (outcome.fault)
      remarks.unenforced.add(
        `Ping leaves consent to the agent ${quote(choice)}, but /authorizations will show Consentry's own page: ${outcome.fault}.`,
      );
    return outcome.agent;
  }

  private map(id: string): { agent?: Draft; fault?: string } {
    const agent = this.exported.get(id);
    if (!agent) return { fault: 'the agent is not in the export' };
    // The agent is a Consentry already, and one that called itself would refuse its own requests.
    if (OWN_PAGE.test(agent.written('remoteConsentRedirectUrl') ?? '')) {
      agent.remarks.changed.add(
        "Its redirect URL is a Consentry's, so /authorizations shows the page itself.",
      );
      return {};
    }
    const outcome = acceptAgent(this.realm, mapAgent(agent), agent.remarks);
    if (outcome.agent?.jwks_uri) noteKeyCache(agent);
    return outcome;
  }
}
