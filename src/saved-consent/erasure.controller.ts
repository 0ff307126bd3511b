import { Controller, Delete, HttpCode } from '@nestjs/common';
import { Access } from '../platform/http/access.js';
import { IdentifierParam } from '../platform/http/input.js';
import { CurrentRealm } from '../realms/current-realm.js';
import { Realm } from '../realms/realm.js';
import { Erasure } from './erasure.js';

@Controller('v1/realms/:realm/subjects')
export class ErasureController {
  constructor(private readonly erasure: Erasure) {}

  @Delete(':subject')
  @HttpCode(204)
  @Access('admin')
  erase(@CurrentRealm() realm: Realm, @IdentifierParam('subject') subject: string): Promise<void> {
    return this.erasure.erase(realm, subject);
  }
}
