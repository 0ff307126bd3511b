import { Module } from '@nestjs/common';
import { ClientsModule } from '../clients/clients.module.js';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { RequestObjectsModule } from '../request-objects/request-objects.module.js';
import { ScopePolicyModule } from '../scope-policy/scope-policy.module.js';
import { AcrPolicyController } from './acr-policy.controller.js';
import { AcrPolicy } from './acr-policy.js';
import { IdTokenHints } from './id-token-hint.js';

@Module({
  imports: [ScopePolicyModule, RequestObjectsModule, ClientsModule, RealmsModule, KeysModule, PlatformModule],
  controllers: [AcrPolicyController],
  providers: [AcrPolicy, IdTokenHints],
  exports: [AcrPolicy],
})
export class AcrPolicyModule {}
