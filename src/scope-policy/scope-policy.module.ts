import { Module } from '@nestjs/common';
import { RealmsModule } from '../realms/realms.module.js';
import { ScopePolicyController } from './scope-policy.controller.js';

/** Its rules are pure functions, which other modules import as they are. */
@Module({ imports: [RealmsModule], controllers: [ScopePolicyController] })
export class ScopePolicyModule {}
