import { setTimeout as sleep } from 'node:timers/promises';
import type { ServiceCalls } from './service-calls.js';

const KEPT = 20;
const LONGEST_WAIT_MS = 5000;

export interface Delivery {
  type: string;
  data: { client_id: string };
}

/** Plays the bank's portal, where the person is signed in, and the bank's receiver of webhooks. */
export class StandInPortal {
  private deliveries: Delivery[] = [];

  constructor(private readonly service: ServiceCalls) {}

  async linkFor(subject: string, return_to: string): Promise<string> {
    return String((await this.service.send('POST', '/connection-links', { subject, return_to })).answer?.url);
  }

  receive(delivery: Delivery): object {
    this.deliveries = [delivery, ...this.deliveries].slice(0, KEPT);
    return {};
  }

  /** The latest first. Delivery takes a moment, so this waits for those that are on their way. */
  async received(): Promise<Delivery[]> {
    const deadline = performance.now() + LONGEST_WAIT_MS;
    while (performance.now() < deadline && (await this.hasBacklog())) await sleep(100);
    return this.deliveries;
  }

  private async hasBacklog(): Promise<boolean> {
    const { answer } = await this.service.send('GET', '/webhooks');
    return (answer?.items as { backlog: number }[]).some(({ backlog }) => backlog > 0);
  }
}
