import { Controller, Get, Param } from '@nestjs/common';
import type { JwkSet } from '../../keys/key.js';
import { Access } from '../../platform/http/access.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { Realm } from '../../realms/realm.js';
import { Receipts } from './receipts.js';

@Controller()
export class ReceiptsController {
  constructor(private readonly receipts: Receipts) {}

  @Get('v1/realms/:realm/consent-events/:id/receipt')
  @Access('service')
  async receipt(@CurrentRealm() realm: Realm, @Param('id') id: string): Promise<{ receipt: string }> {
    return { receipt: await this.receipts.issue(realm, id) };
  }

  @Get('realms/:realm/receipt-keys')
  @Access('public')
  keys(@CurrentRealm() realm: Realm): Promise<JwkSet> {
    return this.receipts.verificationKeys(realm);
  }
}
