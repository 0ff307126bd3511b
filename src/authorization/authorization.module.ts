import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AcrPolicyModule } from '../acr-policy/acr-policy.module.js';
import { ClientAuthenticationModule } from '../client-authentication/client-authentication.module.js';
import { ConnectionsModule } from '../connections/connections.module.js';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { RemoteConsentModule } from '../remote-consent/remote-consent.module.js';
import { RequestObjectsModule } from '../request-objects/request-objects.module.js';
import { SavedConsentModule } from '../saved-consent/saved-consent.module.js';
import { ScopePolicyModule } from '../scope-policy/scope-policy.module.js';
import { SenderConstraintModule } from '../sender-constraint/sender-constraint.module.js';
import { AuthorizationFlow } from './authorization-flow.js';
import { AuthorizationRow } from './authorization.entity.js';
import { AuthorizationStore } from './authorization.store.js';
import { AuthorizationsController } from './authorizations.controller.js';
import { BrowserApps } from './browser-apps.js';
import { Conclusions } from './conclusions.js';
import { ConsentAsker } from './consent/consent-asker.js';
import { ConsentReader } from './consent/consent-reader.js';
import { ConsentStep } from './consent/consent-step.js';
import { MetadataController } from './metadata.controller.js';
import { ParController } from './par.controller.js';
import { RequestChecker } from './request/request-checker.js';
import { ResponseEncoder } from './response/response-encoder.js';
import { TokenRequestsController } from './token/token-requests.controller.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([AuthorizationRow]),
    RemoteConsentModule,
    ConnectionsModule,
    SavedConsentModule,
    ClientAuthenticationModule,
    SenderConstraintModule,
    RequestObjectsModule,
    AcrPolicyModule,
    ScopePolicyModule,
    RealmsModule,
    KeysModule,
    PlatformModule,
  ],
  controllers: [AuthorizationsController, ParController, TokenRequestsController, MetadataController],
  providers: [
    AuthorizationFlow,
    AuthorizationStore,
    BrowserApps,
    Conclusions,
    ConsentStep,
    ConsentAsker,
    ConsentReader,
    RequestChecker,
    ResponseEncoder,
  ],
})
export class AuthorizationModule {}
