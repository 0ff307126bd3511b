import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { KeysModule } from '../keys/keys.module.js';
import { MONITOR } from '../platform/database/connection.js';
import { PlatformModule } from '../platform/platform.module.js';
import { JwksController } from './own-keys/jwks.controller.js';
import { KeyAgeMetric } from './own-keys/key-age.metric.js';
import { KeyRotation } from './own-keys/key-rotation.js';
import { KeysController } from './own-keys/keys.controller.js';
import { RealmRegistry } from './realm.registry.js';
import { DocumentCodec } from './storage/document-codec.js';
import { Lifecycles } from './storage/lifecycles.js';
import { RealmRow } from './storage/realm.entity.js';
import { RealmStore } from './storage/realm.store.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([RealmRow]),
    TypeOrmModule.forFeature([RealmRow], MONITOR),
    DiscoveryModule,
    KeysModule,
    PlatformModule,
  ],
  controllers: [JwksController, KeysController],
  providers: [Lifecycles, DocumentCodec, RealmStore, RealmRegistry, KeyRotation, KeyAgeMetric],
  exports: [Lifecycles, RealmRegistry, RealmStore, DocumentCodec],
})
export class RealmsModule {}
