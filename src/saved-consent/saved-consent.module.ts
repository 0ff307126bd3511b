import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { ConsentLedger } from './consent-ledger.js';
import { EarlierGrants } from './earlier-grants.js';
import { ErasureController } from './erasure.controller.js';
import { Erasure } from './erasure.js';
import { ConsentEventRow, EventFeedRow } from './history/consent-event.entity.js';
import { EventStore } from './history/event.store.js';
import { FeedStore } from './history/feed.store.js';
import { HistoryController } from './history/history.controller.js';
import { History } from './history/history.js';
import { Outbox } from './history/outbox.js';
import { ReceiptKeyRow } from './receipts/receipt-key.entity.js';
import { ReceiptKeyStore } from './receipts/receipt-key.store.js';
import { ReceiptsController } from './receipts/receipts.controller.js';
import { Receipts } from './receipts/receipts.js';
import { WithdrawnKeyRow } from './receipts/withdrawn-key.entity.js';
import { WithdrawnKeyStore } from './receipts/withdrawn-key.store.js';
import { RecentRevocationRow } from './recent-revocation.entity.js';
import { RecentRevocationStore } from './recent-revocation.store.js';
import { SavedConsentController } from './saved-consent.controller.js';
import { SavedConsentRow } from './saved-consent.entity.js';
import { SavedConsentStore } from './saved-consent.store.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([
      SavedConsentRow,
      RecentRevocationRow,
      ConsentEventRow,
      EventFeedRow,
      ReceiptKeyRow,
      WithdrawnKeyRow,
    ]),
    RealmsModule,
    PlatformModule,
  ],
  controllers: [SavedConsentController, HistoryController, ReceiptsController, ErasureController],
  providers: [
    ConsentLedger,
    SavedConsentStore,
    RecentRevocationStore,
    History,
    EventStore,
    FeedStore,
    Outbox,
    Receipts,
    ReceiptKeyStore,
    WithdrawnKeyStore,
    Erasure,
    EarlierGrants,
  ],
  exports: [ConsentLedger, EarlierGrants, Outbox],
})
export class SavedConsentModule {}
