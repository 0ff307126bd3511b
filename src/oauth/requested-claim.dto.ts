import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { Json } from '../platform/json.js';

@ApiSchema({ name: 'Claim' })
export class RequestedClaim {
  name!: string;
  /** What the claim is tied to, such as the id of one payment. */
  @ApiProperty({ anyOf: [{}] }) value?: Json;
}
