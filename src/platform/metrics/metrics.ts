import { Injectable } from '@nestjs/common';
import { Counter, Registry } from 'prom-client';

/** Each module declares its own metrics. A label takes its values from the code, never from a request, so the number of series is bounded. */
@Injectable()
export class Metrics {
  readonly registry = new Registry();

  /** Takes the known values of each label. */
  counter<Label extends string>(
    name: string,
    help: string,
    labels: Record<Label, readonly string[]>,
  ): Counter<Label> {
    const labelNames = Object.keys(labels) as Label[];
    const counter = new Counter({
      name: `consentry_${name}_total`,
      help,
      labelNames,
      registers: [this.registry],
    });
    startAtZero(counter, labels);
    return counter;
  }
}

/** Prometheus sees no increase in a series that first appears at 1, so an alert would miss the first event. */
export function startAtZero(counter: Counter, labels: Record<string, readonly string[]>): void {
  const series = Object.entries(labels).reduce(
    (sofar, [label, values]) =>
      sofar.flatMap((others) => values.map((value) => ({ ...others, [label]: value }))),
    [{}],
  );
  for (const each of series) counter.inc(each, 0);
}
