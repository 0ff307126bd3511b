import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { Nonces } from './dpop/nonces.js';
import { UsedProofRow } from './dpop/used-proof.entity.js';
import { UsedProofStore } from './dpop/used-proof.store.js';
import { ClientCertificates } from './mtls/client-certificates.js';
import { SenderConstraints } from './sender-constraints.js';
import { TokenBindingsController } from './token-bindings.controller.js';

@Module({
  imports: [TypeOrmModule.forFeature([UsedProofRow]), RealmsModule, KeysModule, PlatformModule],
  controllers: [TokenBindingsController],
  providers: [SenderConstraints, ClientCertificates, Nonces, UsedProofStore],
  exports: [SenderConstraints],
})
export class SenderConstraintModule {}
