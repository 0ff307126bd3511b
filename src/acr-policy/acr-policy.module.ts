import { Module } from '@nestjs/common';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { AcrPolicyController } from './acr-policy.controller.js';
import { AcrPolicy } from './acr-policy.js';

@Module({
  imports: [RealmsModule, PlatformModule],
  controllers: [AcrPolicyController],
  providers: [AcrPolicy],
  exports: [AcrPolicy],
})
export class AcrPolicyModule {}
