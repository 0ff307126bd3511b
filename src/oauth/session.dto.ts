import { IsArray, IsObject, IsOptional } from 'class-validator';
import type { JsonObject } from '../platform/json.js';
import { AnyObject } from '../platform/openapi/decorators.js';
import { IsEpochSeconds, IsIdentifier } from '../platform/validation/decorators.js';

/** The person's session at the authorization server, which vouches for it. */
export class Session {
  @IsIdentifier() id!: string;
  @IsIdentifier() subject!: string;
  /** Oldest first. */
  @IsArray() @IsIdentifier({ each: true }) journeys: string[] = [];
  @IsOptional() @IsEpochSeconds() auth_time?: number;
  @IsObject() @AnyObject() properties: JsonObject = {};
}

export const EXAMPLE_SESSION: Session = {
  id: 's1',
  subject: 'demo',
  journeys: ['Login'],
  auth_time: 1_797_724_800,
  properties: {},
};
