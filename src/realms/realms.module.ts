import { Module } from '@nestjs/common';
import { KeysModule } from '../keys/keys.module.js';
import { AdminController } from './admin/admin.controller.js';
import { Administration } from './admin/administration.js';
import { Dependants } from './dependants.js';
import { DocumentCodec } from './document-codec.js';
import { JwksController } from './jwks.controller.js';
import { RealmRegistry } from './realm.registry.js';
import { RealmStore } from './realm.store.js';

@Module({
  imports: [KeysModule],
  controllers: [JwksController, AdminController],
  providers: [DocumentCodec, RealmStore, RealmRegistry, Administration, Dependants],
  exports: [RealmRegistry, Dependants],
})
export class RealmsModule {}
