import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { Example } from '../platform/openapi/example.js';

/** One attempt to deliver an event. */
export class DeliveryResult {
  @ApiProperty({ type: 'string', format: 'date-time' }) at!: string;
  event_id!: string;
  delivered!: boolean;
  /** The HTTP status, or null if there was no answer. */
  status!: number | null;
  error!: string | null;
}

@ApiSchema({ name: 'WebhookStatus' })
@Example<EndpointStatus>({
  id: 'ping',
  state: 'retrying',
  backlog: 12,
  oldest_waiting_at: new Date('2027-01-02T09:00:00Z'),
  failures: 3,
  next_attempt_at: new Date('2027-01-02T09:00:07Z'),
  last_result: {
    at: '2027-01-02T09:00:03.000Z',
    event_id: '7f3c2a90-0d4e-4c57-8a41-6b9f0e2d5c33',
    delivered: false,
    status: 503,
    error: 'HTTP 503',
  },
  expired_events: 0,
})
export class EndpointStatus {
  id!: string;
  /** `disabled` follows an answer of 410 Gone. */
  state!: 'active' | 'retrying' | 'disabled';
  /** How many events are waiting. Past 10,000 it also counts those of types that the endpoint does not take. */
  backlog!: number;
  /** When the oldest of them occurred. */
  oldest_waiting_at!: Date | null;
  /** Failed attempts since the last success. */
  failures!: number;
  /** Null unless it is `retrying`. */
  next_attempt_at!: Date | null;
  last_result!: DeliveryResult | null;
  /** How many events, of any type, passed the history's retention before their turn came. */
  expired_events!: number;
}
