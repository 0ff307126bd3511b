import { Module } from '@nestjs/common';
import { RealmsModule } from '../realms/realms.module.js';
import { ScopePolicyController } from './scope-policy.controller.js';
import { ScopePolicy } from './scope-policy.js';

@Module({
  imports: [RealmsModule],
  controllers: [ScopePolicyController],
  providers: [ScopePolicy],
  exports: [ScopePolicy],
})
export class ScopePolicyModule {}
