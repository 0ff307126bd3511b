import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { OwnsTable } from '../../platform/database/lifecycle.js';
import { SingleUse } from '../../platform/database/single-use.js';
import { UsedProofRow } from './used-proof.entity.js';

@Injectable()
@OwnsTable()
export class UsedProofStore extends SingleUse {
  constructor(@InjectRepository(UsedProofRow) proofs: Repository<UsedProofRow>) {
    super(proofs);
  }
}
