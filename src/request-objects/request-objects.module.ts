import { Module } from '@nestjs/common';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { PushedRequests } from './pushed-requests.js';
import { RequestObjectsController } from './request-objects.controller.js';
import { RequestResolver } from './request-resolver.js';
import { RequestUris } from './request-uris.js';

@Module({
  imports: [RealmsModule, KeysModule, PlatformModule],
  controllers: [RequestObjectsController],
  providers: [RequestResolver, RequestUris, PushedRequests],
  exports: [RequestResolver, PushedRequests],
})
export class RequestObjectsModule {}
