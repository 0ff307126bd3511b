import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { SingleUse } from '../../platform/database/single-use.js';
import { UsedProofRow } from './used-proof.entity.js';

@Injectable()
export class UsedProofStore extends SingleUse {
  constructor(@InjectRepository(UsedProofRow) proofs: Repository<UsedProofRow>) {
    super(proofs);
  }
}
