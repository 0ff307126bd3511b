import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ClientsModule } from '../clients/clients.module.js';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { PushedRequestRow } from './pushed-request.entity.js';
import { PushedRequestStore } from './pushed-request.store.js';
import { RequestObjectsController } from './request-objects.controller.js';
import { RequestObjects } from './request-objects.js';
import { RequestUris } from './request-uris.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([PushedRequestRow]),
    ClientsModule,
    RealmsModule,
    KeysModule,
    PlatformModule,
  ],
  controllers: [RequestObjectsController],
  providers: [RequestObjects, RequestUris, PushedRequestStore],
  exports: [RequestObjects],
})
export class RequestObjectsModule {}
