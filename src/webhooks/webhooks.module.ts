import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ConsentsModule } from '../consents/consents.module.js';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { DeliveryWorker } from './delivery-worker.js';
import { Dispatcher } from './dispatcher.js';
import { EndpointSync } from './endpoint-sync.js';
import { EndpointRow } from './endpoint.entity.js';
import { Endpoints } from './endpoints.js';
import { Leases } from './leases.js';
import { Sender } from './sender.js';
import { WebhookMetrics } from './webhook-metrics.js';
import { WebhooksController } from './webhooks.controller.js';

@Module({
  imports: [
    TypeOrmModule.forFeature([EndpointRow]),
    ConsentsModule,
    RealmsModule,
    KeysModule,
    PlatformModule,
  ],
  controllers: [WebhooksController],
  providers: [EndpointSync, Dispatcher, DeliveryWorker, Sender, Leases, Endpoints, WebhookMetrics],
})
export class WebhooksModule {}
