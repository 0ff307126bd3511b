import { Module } from '@nestjs/common';
import { PlatformModule } from '../platform/platform.module.js';
import { ConsentLedger } from './consent-ledger.js';
import { EventStore } from './history/event.store.js';
import { SavedConsentStore } from './saved-consent.store.js';

@Module({
  imports: [PlatformModule],
  providers: [ConsentLedger, SavedConsentStore, EventStore],
  exports: [ConsentLedger],
})
export class SavedConsentModule {}
