import { ApiProperty } from '@nestjs/swagger';
import { IsInt, IsString, Max, Min } from 'class-validator';

export class PageQuery {
  /** The `next_cursor` of the page before. */
  @IsString() cursor: string = '';
  @IsInt() @Min(1) @Max(1000) @ApiProperty({ type: 'integer' }) limit: number = 100;
}

export interface Page<Item> {
  items: Item[];
  next_cursor: string | null;
}
