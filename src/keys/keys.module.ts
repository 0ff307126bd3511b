import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Clock } from '../platform/clock.js';
import { Settings } from '../platform/config/settings.js';
import { PlatformModule } from '../platform/platform.module.js';
import { DatabaseKeyProvider } from './own/database-key.provider.js';
import { FileKeyProvider } from './own/file-key.provider.js';
import { OwnKeyProvider } from './own/own-key.provider.js';
import { RealmKeyRow } from './own/realm-key.entity.js';
import { RealmKeyStore } from './own/realm-key.store.js';
import { PeerKeyProvider } from './peer/peer-key.provider.js';
import { SecretBox } from './secret-box.js';

@Module({
  imports: [TypeOrmModule.forFeature([RealmKeyRow]), PlatformModule],
  providers: [
    SecretBox,
    RealmKeyStore,
    DatabaseKeyProvider,
    PeerKeyProvider,
    {
      provide: OwnKeyProvider,
      inject: [Settings, DatabaseKeyProvider, Clock],
      useFactory: ({ KEYS_FILE }: Settings, stored: DatabaseKeyProvider, clock: Clock) =>
        KEYS_FILE ? FileKeyProvider.read(KEYS_FILE, clock) : stored,
    },
  ],
  exports: [SecretBox, OwnKeyProvider, PeerKeyProvider, TypeOrmModule],
})
export class KeysModule {}
