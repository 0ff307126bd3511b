import { Module } from '@nestjs/common';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { AcrPolicyController } from './acr-policy.controller.js';

/** Its rules are pure functions, which other modules import as they are. */
@Module({ imports: [RealmsModule, PlatformModule], controllers: [AcrPolicyController] })
export class AcrPolicyModule {}
