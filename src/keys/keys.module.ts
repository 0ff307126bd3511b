import { Module } from '@nestjs/common';
import { Clock } from '../platform/clock.js';
import { Settings } from '../platform/config/settings.js';
import { Database } from '../platform/database/database.js';
import { PlatformModule } from '../platform/platform.module.js';
import { OwnKeyProvider } from './own/own-key.provider.js';
import { ownKeys } from './own/own-keys.js';
import { CachingPeerKeyProvider } from './peer/caching-peer-key.provider.js';
import { PeerKeyProvider } from './peer/peer-key.provider.js';
import { SecretBox } from './secret-box.js';

@Module({
  imports: [PlatformModule],
  providers: [
    SecretBox,
    { provide: PeerKeyProvider, useClass: CachingPeerKeyProvider },
    {
      provide: OwnKeyProvider,
      inject: [Settings, Database, SecretBox, Clock],
      useFactory: ownKeys,
    },
  ],
  exports: [SecretBox, OwnKeyProvider, PeerKeyProvider],
})
export class KeysModule {}
