import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { Example } from '../openapi/example.js';

/** RFC 9457. */
@ApiSchema({ name: 'Problem' })
@Example<ProblemDocument>({
  type: 'about:blank',
  title: 'Not Found',
  status: 404,
  detail: 'There is no such route',
  code: 'not_found',
  request_id: 'a1b2c3d4',
})
export class ProblemDocument {
  type!: string;
  title!: string;
  @ApiProperty({ type: 'integer' }) status!: number;
  detail!: string;
  /** A stable name for programs to match. */
  code!: string;
  /** Each fault in the input, with its path. */
  errors?: string[];
  request_id!: string;
}
