import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ConnectionsModule } from '../connections/connections.module.js';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { PresentationModule } from '../presentation/presentation.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { SavedConsentModule } from '../saved-consent/saved-consent.module.js';
import { ScopePolicyModule } from '../scope-policy/scope-policy.module.js';
import { AgentController } from './agent.controller.js';
import { AnswerWriter } from './answer-writer.js';
import { ConsentFlow } from './consent-flow.js';
import { ConsentIntake } from './consent-intake.js';
import { ConsentRequestRow } from './consent-request.entity.js';
import { ConsentRequestStore } from './consent-request.store.js';
import { HeadlessController } from './headless.controller.js';
import { Lookups } from './lookup/lookups.js';
import { OwnPage } from './own-page.js';
import { BrowserBinding } from './page/browser-binding.js';
import { PageController } from './page/page.controller.js';
import { Pages } from './page/pages.js';
import { RepeatGuard } from './repeat-guard.js';
import { RequestVerifier } from './request/request.verifier.js';
import { Responder } from './responder.js';
import { ResponseConnectionRow } from './response-connection.entity.js';
import { ResponseConnectionStore } from './response-connection.store.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([ConsentRequestRow, ResponseConnectionRow]),
    ConnectionsModule,
    SavedConsentModule,
    ScopePolicyModule,
    RealmsModule,
    PresentationModule,
    KeysModule,
    PlatformModule,
  ],
  controllers: [PageController, AgentController, HeadlessController],
  providers: [
    ConsentFlow,
    AnswerWriter,
    RepeatGuard,
    ConsentIntake,
    ConsentRequestStore,
    ResponseConnectionStore,
    Lookups,
    RequestVerifier,
    Responder,
    BrowserBinding,
    Pages,
    OwnPage,
  ],
  exports: [OwnPage],
})
export class RemoteConsentModule {}
