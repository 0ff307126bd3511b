import { ApiProperty } from '@nestjs/swagger';
import { IsArray, IsIn, IsOptional } from 'class-validator';
import type { JsonObject } from '../../platform/json.js';
import { faultIf } from '../../platform/validation/conflicts.js';
import { IsHttpUrl } from '../../platform/validation/decorators.js';
import { Fault } from '../../platform/validation/fault.js';
import { IsShortId, IsWebhookSecret } from './decorators.js';
import { AreRequestHeaders } from './request-headers.js';
import { Secret } from './secrets.js';

const DEFAULT_TYPES = ['grant', 'denial', 'reuse', 'revocation'] as const;
const EVENT_TYPES = [...DEFAULT_TYPES, 'grant_end'] as const;

/** The default is stored as a list, and has always meant all types. So a list that has all of it does too. */
export const typesSentTo = ({ events }: WebhookDocument): WebhookDocument['events'] =>
  DEFAULT_TYPES.every((type) => events.includes(type)) ? [...EVENT_TYPES] : events;

const sealedAs = ({ id }: JsonObject, property: string) =>
  `webhook ${typeof id === 'string' ? id : ''} ${property}`;

/** A service that is sent the realm's history, event by event, as Standard Webhooks. */
export class WebhookDocument {
  /** An endpoint keeps its place in the history for as long as it keeps its id. */
  @IsShortId() id!: string;
  @IsHttpUrl() url!: string;
  /** Required, but a PUT that leaves it out keeps the stored one. */
  @IsOptional() @IsWebhookSecret() @Secret({ sealedAs, base64: true }) secret?: string;
  /** Signs each delivery too, while the receiver changes over to `secret`. */
  @IsOptional()
  @IsWebhookSecret()
  @Secret({ sealedAs, base64: true, replacedBy: 'secret' })
  previous_secret?: string;
  /** Sent with each delivery, such as `Authorization`. A PUT that leaves them out keeps them, but then cannot change `url`. */
  @IsOptional() @AreRequestHeaders() @Secret({ sealedAs, sentTo: 'url' }) headers?: Record<string, string>;

  @IsArray()
  @IsIn(EVENT_TYPES, { each: true })
  @ApiProperty({ type: 'array', items: { type: 'string', enum: [...EVENT_TYPES] } })
  events: (typeof EVENT_TYPES)[number][] = [...DEFAULT_TYPES];

  conflicts(): Fault[] {
    return [
      ...faultIf(this.secret === undefined, 'secret', 'is required'),
      ...faultIf(this.events.length === 0, 'events', 'must name a type, or be left out for all types'),
    ];
  }
}
