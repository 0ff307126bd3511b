import { type DynamicModule, Module } from '@nestjs/common';
import { AcrPolicyModule } from './acr-policy/acr-policy.module.js';
import { AdministrationModule } from './administration/administration.module.js';
import { AuthorizationModule } from './authorization/authorization.module.js';
import { ClientAuthenticationModule } from './client-authentication/client-authentication.module.js';
import { ClientsModule } from './clients/clients.module.js';
import { ConnectedAppsModule } from './connected-apps/connected-apps.module.js';
import { ConsentPromptModule } from './consent-prompt/consent-prompt.module.js';
import { ConsentsModule } from './consents/consents.module.js';
import { KeysModule } from './keys/keys.module.js';
import { DecisionMetrics } from './oauth/decision-metrics.js';
import { OAuthSettings } from './oauth/oauth-settings.js';
import { Settings } from './platform/config/settings.js';
import { POSTGRES_URL } from './platform/database/connection.js';
import { type Logger, LOGGER } from './platform/logger.js';
import { PlatformModule } from './platform/platform.module.js';
import { PresentationModule } from './presentation/presentation.module.js';
import { RealmsModule } from './realms/realms.module.js';
import { RemoteConsentModule } from './remote-consent/remote-consent.module.js';
import { RequestObjectsModule } from './request-objects/request-objects.module.js';
import { ScopePolicyModule } from './scope-policy/scope-policy.module.js';
import { SenderConstraintModule } from './sender-constraint/sender-constraint.module.js';
import { WebhooksModule } from './webhooks/webhooks.module.js';

/** What exists before the application does, and outlasts it. */
export interface Surroundings {
  settings: OAuthSettings;
  postgresUrl: string;
  logger: Logger;
}

@Module({
  imports: [
    AdministrationModule,
    AuthorizationModule,
    RemoteConsentModule,
    ConsentPromptModule,
    ConnectedAppsModule,
    WebhooksModule,
    ConsentsModule,
    ClientAuthenticationModule,
    SenderConstraintModule,
    RequestObjectsModule,
    AcrPolicyModule,
    ScopePolicyModule,
    ClientsModule,
    RealmsModule,
    PresentationModule,
    KeysModule,
    PlatformModule,
  ],
  providers: [DecisionMetrics],
})
export class AppModule {
  static within({ settings, postgresUrl, logger }: Surroundings): DynamicModule {
    const providers = [
      { provide: Settings, useValue: settings },
      { provide: OAuthSettings, useValue: settings },
      { provide: POSTGRES_URL, useValue: postgresUrl },
      { provide: LOGGER, useValue: logger },
    ];
    return { module: AppModule, global: true, providers, exports: providers };
  }
}
