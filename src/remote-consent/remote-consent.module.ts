import { Module } from '@nestjs/common';
import { ClientsModule } from '../clients/clients.module.js';
import { ConsentPromptModule } from '../consent-prompt/consent-prompt.module.js';
import { RemoteProtocol } from '../consent-prompt/remote-protocol.js';
import { KeysModule } from '../keys/keys.module.js';
import { PlatformModule } from '../platform/platform.module.js';
import { RealmsModule } from '../realms/realms.module.js';
import { ScopePolicyModule } from '../scope-policy/scope-policy.module.js';
import { AgentController } from './agent.controller.js';
import { RemoteAgents } from './delegation/remote-agents.js';
import { PingProtocol } from './ping-protocol.js';
import { RequestVerifier } from './request/request.verifier.js';

@Module({
  imports: [ConsentPromptModule, ScopePolicyModule, ClientsModule, RealmsModule, KeysModule, PlatformModule],
  controllers: [AgentController],
  providers: [RequestVerifier, { provide: RemoteProtocol, useClass: PingProtocol }, RemoteAgents],
  exports: [RemoteAgents],
})
export class RemoteConsentModule {}
