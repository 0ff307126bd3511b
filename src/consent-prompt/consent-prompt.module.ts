import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ClientsModule } from '../clients/clients.module.js';
import { ConsentsModule } from '../consents/consents.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { PresentationModule } from '../presentation/presentation.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { ScopePolicyModule } from '../scope-policy/scope-policy.module.js';
import { Decider } from './decider.js';
import { HeadlessController } from './headless.controller.js';
import { Lookups } from './lookup/lookups.js';
import { BrowserBinding } from './page/browser-binding.js';
import { PageController } from './page/page.controller.js';
import { Pages } from './page/pages.js';
import { Presenter } from './presenter.js';
import { PromptFlow } from './prompt-flow.js';
import { PromptOpener } from './prompt-opener.js';
import { PromptRow } from './prompt.entity.js';
import { PromptStore } from './prompt.store.js';
import { Prompts } from './prompts.js';
import { ResponseWriter } from './response-writer.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([PromptRow]),
    ConsentsModule,
    ScopePolicyModule,
    ClientsModule,
    RealmsModule,
    PresentationModule,
    PlatformModule,
  ],
  controllers: [PageController, HeadlessController],
  providers: [
    Prompts,
    PromptFlow,
    PromptOpener,
    Presenter,
    Decider,
    ResponseWriter,
    PromptStore,
    Lookups,
    BrowserBinding,
    Pages,
  ],
  exports: [Prompts],
})
export class ConsentPromptModule {}
