import { Controller, Delete, HttpCode } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Access } from '../platform/http/access.js';
import { IdentifierParam } from '../platform/http/identifier-param.js';
import { Erasure } from './erasure.js';

@Controller('v1/realms/:realm/subjects')
@ApiTags('Administration')
export class ErasureController {
  constructor(private readonly erasure: Erasure) {}

  /** Erase a person */
  @Delete(':subject')
  @HttpCode(204)
  @Access('admin')
  erase(
    @IdentifierParam('realm') realmId: string,
    @IdentifierParam('subject') subject: string,
  ): Promise<void> {
    return this.erasure.erase(realmId, subject);
  }
}
