import { Controller, Get, Param } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { JwkSet } from '../../keys/jwk-set.dto.js';
import { Access } from '../../platform/http/access.js';
import { OpenPreflight, OpenToAnyOrigin } from '../../oauth/cors.js';
import { CurrentRealm } from '../../realms/current-realm.js';
import { Realm } from '../../realms/realm.js';
import type { Receipt } from './receipts.dto.js';
import { Receipts } from './receipts.js';

@Controller()
export class ReceiptsController {
  constructor(private readonly receipts: Receipts) {}

  /** A signed receipt */
  @ApiTags('Consent')
  @Get('v1/realms/:realm/consent-events/:id/receipt')
  @Access('service')
  async receipt(@CurrentRealm() realm: Realm, @Param('id') id: string): Promise<Receipt> {
    return { receipt: await this.receipts.issue(realm, id) };
  }

  /** Every key that verifies receipts */
  @ApiTags('Public')
  @Get('realms/:realm/receipt-keys')
  @OpenToAnyOrigin()
  @Access('public')
  keys(@CurrentRealm() realm: Realm): Promise<JwkSet> {
    return this.receipts.verificationKeys(realm);
  }

  /** The preflight of a browser app */
  @ApiTags('Public')
  @OpenPreflight('realms/:realm/receipt-keys')
  preflight(): void {
    // The headers are the whole answer.
  }
}
