import { type DynamicModule, Module } from '@nestjs/common';
import { AcrPolicyModule } from './acr-policy/acr-policy.module.js';
import { AuthorizationModule } from './authorization/authorization.module.js';
import { ClientAuthenticationModule } from './client-authentication/client-authentication.module.js';
import { KeysModule } from './keys/keys.module.js';
import { Settings } from './platform/config/settings.js';
import { Database } from './platform/database/database.js';
import { LOGGER, type Logger } from './platform/logger.js';
import { PlatformModule } from './platform/platform.module.js';
import { PresentationModule } from './presentation/presentation.module.js';
import { CONFIGURED_REALMS, type ConfiguredRealms } from './realms/configured-realms.js';
import { RealmsModule } from './realms/realms.module.js';
import { RemoteConsentModule } from './remote-consent/remote-consent.module.js';
import { RequestObjectsModule } from './request-objects/request-objects.module.js';
import { SavedConsentModule } from './saved-consent/saved-consent.module.js';
import { ScopePolicyModule } from './scope-policy/scope-policy.module.js';

/** What exists before the application does, and outlasts it. */
export interface Surroundings {
  settings: Settings;
  realms: ConfiguredRealms;
  logger: Logger;
  database: Database;
}

@Module({
  imports: [
    AuthorizationModule,
    RemoteConsentModule,
    SavedConsentModule,
    ClientAuthenticationModule,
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
  static within({ settings, realms, logger, database }: Surroundings): DynamicModule {
    const providers = [
      { provide: Settings, useValue: settings },
      { provide: CONFIGURED_REALMS, useValue: realms },
      { provide: LOGGER, useValue: logger },
      { provide: Database, useValue: database },
    ];
    return { module: AppModule, global: true, providers, exports: providers };
  }
}
