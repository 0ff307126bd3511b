import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ClientsModule } from '../clients/clients.module.js';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { RequestObjectsModule } from '../request-objects/request-objects.module.js';
import { ScopePolicyModule } from '../scope-policy/scope-policy.module.js';
import { SenderConstraintModule } from '../sender-constraint/sender-constraint.module.js';
import { ClientAuthenticationController } from './client-authentication.controller.js';
import { ClientAuthenticator } from './client-authenticator.js';
import { UsedAssertionRow } from './used-assertion.entity.js';
import { UsedAssertionStore } from './used-assertion.store.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([UsedAssertionRow]),
    SenderConstraintModule,
    ScopePolicyModule,
    RequestObjectsModule,
    ClientsModule,
    RealmsModule,
    KeysModule,
    PlatformModule,
  ],
  controllers: [ClientAuthenticationController],
  providers: [ClientAuthenticator, UsedAssertionStore],
  exports: [ClientAuthenticator],
})
export class ClientAuthenticationModule {}
