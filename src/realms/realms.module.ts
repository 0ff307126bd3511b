import { Module } from '@nestjs/common';
import { KeysModule } from '../keys/keys.module.js';
import { DocumentCodec } from './document-codec.js';
import { JwksController } from './jwks.controller.js';
import { RealmRegistry } from './realm.registry.js';
import { RealmStore } from './realm.store.js';

@Module({
  imports: [KeysModule],
  controllers: [JwksController],
  providers: [DocumentCodec, RealmStore, RealmRegistry],
  exports: [RealmRegistry],
})
export class RealmsModule {}
