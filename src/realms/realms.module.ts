import { Module } from '@nestjs/common';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { AdminController } from './admin/admin.controller.js';
import { Administration } from './admin/administration.js';
import { KeyRotation } from './admin/key-rotation.js';
import { KeysController } from './admin/keys.controller.js';
import { Dependants } from './dependants.js';
import { DocumentCodec } from './document-codec.js';
import { JwksController } from './jwks.controller.js';
import { RealmLoader } from './realm-loader.js';
import { RealmRegistry } from './realm.registry.js';
import { RealmStore } from './realm.store.js';
import { Resealer } from './resealer.js';

@Module({
  imports: [KeysModule, PlatformModule],
  controllers: [JwksController, AdminController, KeysController],
  providers: [
    DocumentCodec,
    RealmStore,
    RealmLoader,
    RealmRegistry,
    Resealer,
    Administration,
    KeyRotation,
    Dependants,
  ],
  exports: [RealmRegistry, Dependants],
})
export class RealmsModule {}
