import { ApiExtension } from '@nestjs/swagger';

export const EXAMPLE = 'x-example';

/** The example that the OpenAPI document shows wherever a body or an answer is of this class. */
export const Example = <Dto>(example: Partial<Dto>): ClassDecorator => ApiExtension(EXAMPLE, example);
