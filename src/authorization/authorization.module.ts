import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AcrPolicyModule } from '../acr-policy/acr-policy.module.js';
import { ClientAuthenticationModule } from '../client-authentication/client-authentication.module.js';
import { ClientsModule } from '../clients/clients.module.js';
import { ConsentPromptModule } from '../consent-prompt/consent-prompt.module.js';
import { ConsentsModule } from '../consents/consents.module.js';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { RemoteConsentModule } from '../remote-consent/remote-consent.module.js';
import { RequestObjectsModule } from '../request-objects/request-objects.module.js';
import { ScopePolicyModule } from '../scope-policy/scope-policy.module.js';
import { SenderConstraintModule } from '../sender-constraint/sender-constraint.module.js';
import { AuthorizationFlow } from './authorization-flow.js';
import { AuthorizationRow } from './authorization.entity.js';
import { AuthorizationStore } from './authorization.store.js';
import { AuthorizationsController } from './authorizations.controller.js';
import { BrowserApps } from './browser-apps.js';
import { Conclusions } from './conclusions.js';
import { ConsentStep } from './consent/consent-step.js';
import { MetadataController } from './metadata.controller.js';
import { ParController } from './par.controller.js';
import { RequestChecker } from './request/request-checker.js';
import { ResponseEncoder } from './response/response-encoder.js';
import { TokenRequestsController } from './token/token-requests.controller.js';
import { WrongMethods } from './wrong-methods.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([AuthorizationRow]),
    RemoteConsentModule,
    ConsentPromptModule,
    ConsentsModule,
    ClientAuthenticationModule,
    SenderConstraintModule,
    RequestObjectsModule,
    AcrPolicyModule,
    ScopePolicyModule,
    ClientsModule,
    RealmsModule,
    KeysModule,
    PlatformModule,
  ],
  controllers: [AuthorizationsController, ParController, TokenRequestsController, MetadataController],
  providers: [
    WrongMethods,
    AuthorizationFlow,
    AuthorizationStore,
    BrowserApps,
    Conclusions,
    ConsentStep,

    RequestChecker,
    ResponseEncoder,
  ],
})
export class AuthorizationModule {}
