import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ClientsModule } from '../clients/clients.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { ConnectionRow } from './connections/connection.entity.js';
import { ConnectionStore } from './connections/connection.store.js';
import { ConnectionsController } from './connections/connections.controller.js';
import { Consents } from './consents.js';
import { ErasureController } from './erasure.controller.js';
import { Erasure } from './erasure.js';
import { GrantRow } from './grants/grant.entity.js';
import { GrantStore } from './grants/grant.store.js';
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
import { RecentRevocationRow } from './revocations/recent-revocation.entity.js';
import { RecentRevocationStore } from './revocations/recent-revocation.store.js';
import { RevocationWriter } from './revocations/revocation-writer.js';
import { SavedConsentController } from './saved/saved-consent.controller.js';
import { SavedConsentRow } from './saved/saved-consent.entity.js';
import { SavedConsentStore } from './saved/saved-consent.store.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([
      ConnectionRow,
      GrantRow,
      SavedConsentRow,
      RecentRevocationRow,
      ConsentEventRow,
      EventFeedRow,
      ReceiptKeyRow,
      WithdrawnKeyRow,
    ]),
    ClientsModule,
    RealmsModule,
    PlatformModule,
  ],
  controllers: [
    ConnectionsController,
    SavedConsentController,
    HistoryController,
    ReceiptsController,
    ErasureController,
  ],
  providers: [
    Consents,
    ConnectionStore,
    GrantStore,
    SavedConsentStore,
    RecentRevocationStore,
    RevocationWriter,
    History,
    EventStore,
    FeedStore,
    Outbox,
    Receipts,
    ReceiptKeyStore,
    WithdrawnKeyStore,
    Erasure,
  ],
  exports: [Consents, Outbox],
})
export class ConsentsModule {}
