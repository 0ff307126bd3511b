import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { PlatformModule } from '../platform/platform.module.js';
import { PresentationModule } from '../presentation/presentation.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { SavedConsentModule } from '../saved-consent/saved-consent.module.js';
import { AdoptionRow } from './adoption/adoption.entity.js';
import { Adoption } from './adoption/adoption.js';
import { AdoptionStore } from './adoption/adoption.store.js';
import { ConnectionRow } from './connection.entity.js';
import { ConnectionStore } from './connection.store.js';
import { ConnectionsController } from './connections.controller.js';
import { Connections } from './connections.js';
import { ConnectionsPageController } from './page/connections-page.controller.js';
import { ConnectionPages } from './page/connection-pages.js';
import { LinkRow } from './page/link.entity.js';
import { LinkStore } from './page/link.store.js';
import { Visits } from './page/visits.js';
import { WithdrawalWriter } from './withdrawal-writer.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([ConnectionRow, AdoptionRow, LinkRow]),
    SavedConsentModule,
    RealmsModule,
    PresentationModule,
    PlatformModule,
  ],
  controllers: [ConnectionsController, ConnectionsPageController],
  providers: [
    Connections,
    ConnectionStore,
    WithdrawalWriter,
    Adoption,
    AdoptionStore,
    Visits,
    LinkStore,
    ConnectionPages,
  ],
  exports: [Connections],
})
export class ConnectionsModule {}
