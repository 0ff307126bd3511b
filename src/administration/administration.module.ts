import { Module } from '@nestjs/common';
import { ClientsModule } from '../clients/clients.module.js';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { AdminController } from './admin.controller.js';
import { Administration } from './administration.js';
import { RealmStartup } from './realm-startup.js';
import { Resealer } from './resealer.js';

@Module({
  imports: [ClientsModule, RealmsModule, KeysModule, PlatformModule],
  controllers: [AdminController],
  providers: [Administration, RealmStartup, Resealer],
})
export class AdministrationModule {}
