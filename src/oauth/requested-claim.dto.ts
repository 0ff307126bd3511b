import { ApiProperty, ApiSchema } from '@nestjs/swagger';

@ApiSchema({ name: 'Claim' })
export class RequestedClaim {
  name!: string;
  /** What the claim is tied to, such as the id of one payment. */
  @ApiProperty({ anyOf: [{}] }) value?: string | number | boolean | object;
}
