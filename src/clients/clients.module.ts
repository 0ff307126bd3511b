import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { Clients } from './clients.js';
import { ClientWriter } from './storage/client-writer.js';
import { ClientRow } from './storage/client.entity.js';
import { ClientStore } from './storage/client.store.js';
import { GenerationRow } from './storage/generation.entity.js';
import { Generations } from './storage/generations.js';

@Module({
  imports: [TypeOrmModule.forFeature([ClientRow, GenerationRow]), RealmsModule, PlatformModule],
  providers: [Clients, ClientStore, ClientWriter, Generations],
  exports: [Clients, ClientStore, ClientWriter, Generations],
})
export class ClientsModule {}
