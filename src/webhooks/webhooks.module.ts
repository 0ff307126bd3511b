import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { ConsentsModule } from '../consents/consents.module.js';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { Courier } from './courier.js';
import { Dispatcher } from './dispatcher.js';
import { EndpointRow } from './endpoint.entity.js';
import { EndpointStore } from './endpoint.store.js';
import { Endpoints } from './endpoints.js';
import { Enrolment } from './enrolment.js';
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
  providers: [Enrolment, Dispatcher, Courier, Sender, Leases, EndpointStore, Endpoints, WebhookMetrics],
})
export class WebhooksModule {}
