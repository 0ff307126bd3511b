import { Injectable } from '@nestjs/common';
import { Counter, Histogram, Registry } from 'prom-client';
import { PROBLEM_CODES } from '../http/problem.js';

/** Prometheus sees no increase in a series that first appears at 1, so an alert would miss the first event. */
export function startAtZero(counter: Counter, label: string, values: readonly string[], others = {}): void {
  for (const value of values) counter.inc({ ...others, [label]: value }, 0);
}

/** Every label takes its values from the code, never from a request, so the number of series is bounded. */
@Injectable()
export class Metrics {
  readonly registry = new Registry();

  readonly requests = new Histogram({
    name: 'consentry_http_request_duration_seconds',
    help: 'Time to answer a request',
    labelNames: ['route', 'status'] as const,
    buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5],
    registers: [this.registry],
  });

  readonly decisions = this.counter('decisions', 'OAuth requests that were allowed or refused', [
    'route',
    'outcome',
  ]);
  readonly refusals = this.counter('refusals', 'Refusals by rule', ['rule']);
  readonly problems = this.counter('problems', 'Faults in calls, outages and shed requests, by code', [
    'code',
  ]);
  readonly consentEvents = this.counter(
    'consent_events',
    'Committed grants, denials, reuses and revocations',
    ['type'],
  );
  readonly fetches = this.counter('fetches', 'Outbound requests, by who chose the URL', ['owner', 'outcome']);
  readonly sweepFailures = this.counter(
    'sweep_failures',
    'Sweeps of expired rows, and scheduled rotations, that failed',
    ['sweep'],
  );

  constructor() {
    startAtZero(this.problems, 'code', PROBLEM_CODES);
    startAtZero(this.consentEvents, 'type', ['grant', 'denial', 'reuse', 'revocation']);
    for (const owner of ['operator', 'client'])
      startAtZero(this.fetches, 'outcome', ['ok', 'timeout', 'failed'], { owner });
  }

  private counter<Label extends string>(name: string, help: string, labelNames: Label[]): Counter<Label> {
    return new Counter({ name: `consentry_${name}_total`, help, labelNames, registers: [this.registry] });
  }
}
