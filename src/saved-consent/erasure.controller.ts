import { Controller, Delete, HttpCode } from '@nestjs/common';
import { Access } from '../platform/http/access.js';
import { IdentifierParam } from '../platform/http/input.js';
import { Erasure } from './erasure.js';

@Controller('v1/realms/:realm/subjects')
export class ErasureController {
  constructor(private readonly erasure: Erasure) {}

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
