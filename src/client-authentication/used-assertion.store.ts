import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { SingleUse } from '../platform/database/single-use.js';
import { UsedAssertionRow } from './used-assertion.entity.js';

@Injectable()
export class UsedAssertionStore extends SingleUse {
  constructor(@InjectRepository(UsedAssertionRow) assertions: Repository<UsedAssertionRow>) {
    super(assertions);
  }
}
