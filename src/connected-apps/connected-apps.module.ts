import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ClientsModule } from '../clients/clients.module.js';
import { ConsentsModule } from '../consents/consents.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { PresentationModule } from '../presentation/presentation.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { ConnectionPages } from './connection-pages.js';
import { ConnectionsPageController } from './connections-page.controller.js';
import { LinkRow } from './link.entity.js';
import { LinkStore } from './link.store.js';
import { LinksController } from './links.controller.js';
import { Visits } from './visits.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([LinkRow]),
    ConsentsModule,
    ClientsModule,
    RealmsModule,
    PresentationModule,
    PlatformModule,
  ],
  controllers: [LinksController, ConnectionsPageController],
  providers: [Visits, LinkStore, ConnectionPages],
})
export class ConnectedAppsModule {}
