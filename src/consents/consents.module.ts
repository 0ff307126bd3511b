import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ClientsModule } from '../clients/clients.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { ScopePolicyModule } from '../scope-policy/scope-policy.module.js';
import { ConnectionRow } from './connections/connection.entity.js';
import { ConnectionStore } from './connections/connection.store.js';
import { ConnectionsController } from './connections/connections.controller.js';
import { Connections } from './connections/connections.js';
import { Consents } from './consents.js';
import { ErasureController } from './erasure.controller.js';
import { Erasure } from './erasure.js';
import { GrantImporter } from './grants/grant-importer.js';
import { GrantRow } from './grants/grant.entity.js';
import { GrantStore } from './grants/grant.store.js';
import { GrantsController } from './grants/grants.controller.js';
import { ReferenceRow } from './grants/reference.entity.js';
import { ReferenceStore } from './grants/reference.store.js';
import { ConsentEventRow, EventFeedRow } from './history/consent-event.entity.js';
import { EventStore } from './history/event.store.js';
import { FeedStore } from './history/feed.store.js';
import { HistoryController } from './history/history.controller.js';
import { History } from './history/history.js';
import { Outbox } from './history/outbox.js';
import { Retention } from './history/retention.js';
import { ReceiptKeyRow } from './receipts/receipt-key.entity.js';
import { ReceiptKeyStore } from './receipts/receipt-key.store.js';
import { ReceiptsController } from './receipts/receipts.controller.js';
import { Receipts } from './receipts/receipts.js';
import { WithdrawnKeyRow } from './receipts/withdrawn-key.entity.js';
import { WithdrawnKeyStore } from './receipts/withdrawn-key.store.js';
import { GrantEnder } from './revocations/grant-ender.js';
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
      ReferenceRow,
      SavedConsentRow,
      RecentRevocationRow,
      ConsentEventRow,
      EventFeedRow,
      ReceiptKeyRow,
      WithdrawnKeyRow,
    ]),
    ClientsModule,
    ScopePolicyModule,
    RealmsModule,
    PlatformModule,
  ],
  controllers: [
    GrantsController,
    ConnectionsController,
    SavedConsentController,
    HistoryController,
    ReceiptsController,
    ErasureController,
  ],
  providers: [
    Consents,
    Connections,
    ConnectionStore,
    GrantStore,
    ReferenceStore,
    GrantEnder,
    GrantImporter,
    Retention,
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
  exports: [Consents, Connections, Outbox],
})
export class ConsentsModule {}
