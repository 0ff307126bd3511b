import { Module } from '@nestjs/common';
import { ClientsModule } from '../clients/clients.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { RequestObjectsModule } from '../request-objects/request-objects.module.js';
import { ScopePolicyController } from './scope-policy.controller.js';
import { ScopePolicy } from './scope-policy.js';

@Module({
  imports: [RequestObjectsModule, ClientsModule, RealmsModule],
  controllers: [ScopePolicyController],
  providers: [ScopePolicy],
  exports: [ScopePolicy],
})
export class ScopePolicyModule {}
