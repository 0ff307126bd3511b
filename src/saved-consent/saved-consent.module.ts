import { Module } from '@nestjs/common';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { ConsentLedger } from './consent-ledger.js';
import { ErasureController } from './erasure.controller.js';
import { Erasure } from './erasure.js';
import { EventStore } from './history/event.store.js';
import { HistoryController } from './history/history.controller.js';
import { History } from './history/history.js';
import { ReceiptKeyStore } from './receipts/receipt-key.store.js';
import { ReceiptsController } from './receipts/receipts.controller.js';
import { Receipts } from './receipts/receipts.js';
import { SavedConsentController } from './saved-consent.controller.js';
import { SavedConsentStore } from './saved-consent.store.js';

@Module({
  imports: [RealmsModule, PlatformModule],
  controllers: [SavedConsentController, HistoryController, ReceiptsController, ErasureController],
  providers: [ConsentLedger, SavedConsentStore, History, EventStore, Receipts, ReceiptKeyStore, Erasure],
  exports: [ConsentLedger, Erasure],
})
export class SavedConsentModule {}
