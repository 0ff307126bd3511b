import { type DynamicModule, Module } from '@nestjs/common';
import { AcrPolicyModule } from './acr-policy/acr-policy.module.js';
import { AuthorizationModule } from './authorization/authorization.module.js';
import { ClientAuthenticationModule } from './client-authentication/client-authentication.module.js';
import { ConnectionsModule } from './connections/connections.module.js';
import { KeysModule } from './keys/keys.module.js';
import { Settings } from './platform/config/settings.js';
import { POSTGRES_URL } from './platform/database/connection.js';
import { LOGGER, type Logger } from './platform/logger.js';
import { PlatformModule } from './platform/platform.module.js';
import { PresentationModule } from './presentation/presentation.module.js';
import { RealmsModule } from './realms/realms.module.js';
import { RemoteConsentModule } from './remote-consent/remote-consent.module.js';
import { RequestObjectsModule } from './request-objects/request-objects.module.js';
import { SavedConsentModule } from './saved-consent/saved-consent.module.js';
import { ScopePolicyModule } from './scope-policy/scope-policy.module.js';
import { SenderConstraintModule } from './sender-constraint/sender-constraint.module.js';
import { WebhooksModule } from './webhooks/webhooks.module.js';

/** What exists before the application does, and outlasts it. */
export interface Surroundings {
  settings: Settings;
  postgresUrl: string;
  logger: Logger;
}

@Module({
  imports: [
    AuthorizationModule,
    RemoteConsentModule,
    ConnectionsModule,
    WebhooksModule,
    SavedConsentModule,
    ClientAuthenticationModule,
    SenderConstraintModule,
    RequestObjectsModule,
    AcrPolicyModule,
    ScopePolicyModule,
    RealmsModule,
    PresentationModule,
    KeysModule,
    PlatformModule,
  ],
})
export class AppModule {
  static within({ settings, postgresUrl, logger }: Surroundings): DynamicModule {
    const providers = [
      { provide: Settings, useValue: settings },
      { provide: POSTGRES_URL, useValue: postgresUrl },
      { provide: LOGGER, useValue: logger },
    ];
    return { module: AppModule, global: true, providers, exports: providers };
  }
}
