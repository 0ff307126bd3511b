import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { KeysModule } from '../keys/keys.module.js';
import { MONITOR } from '../platform/database/connection.js';
import { PlatformModule } from '../platform/platform.module.js';
import { AdminController } from './admin/admin.controller.js';
import { Administration } from './admin/administration.js';
import { KeyAgeMetric } from './admin/key-age.metric.js';
import { KeyRotation } from './admin/key-rotation.js';
import { KeysController } from './admin/keys.controller.js';
import { JwksController } from './jwks.controller.js';
import { RealmLoader } from './realm-loader.js';
import { RealmStartup } from './realm-startup.js';
import { RealmRegistry } from './realm.registry.js';
import { ClientStore } from './storage/client.store.js';
import { DeletedRealmRow } from './storage/deleted-realm.entity.js';
import { DeletedRealmStore } from './storage/deleted-realm.store.js';
import { DocumentCodec } from './storage/document-codec.js';
import { DocumentWriter } from './storage/document-writer.js';
import { GenerationRow } from './storage/generation.entity.js';
import { Generations } from './storage/generations.js';
import { ClientRow, RealmRow } from './storage/realm.entity.js';
import { RealmStore } from './storage/realm.store.js';
import { Resealer } from './storage/resealer.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([RealmRow, ClientRow, GenerationRow, DeletedRealmRow]),
    TypeOrmModule.forFeature([RealmRow], MONITOR),
    DiscoveryModule,
    KeysModule,
    PlatformModule,
  ],
  controllers: [JwksController, AdminController, KeysController],
  providers: [
    DocumentCodec,
    RealmStore,
    ClientStore,
    Generations,
    DeletedRealmStore,
    DocumentWriter,
    Resealer,
    RealmLoader,
    RealmRegistry,
    RealmStartup,
    Administration,
    KeyRotation,
    KeyAgeMetric,
  ],
  exports: [RealmRegistry, Generations],
})
export class RealmsModule {}
