import { Module } from '@nestjs/common';
import { PlatformModule } from '../platform/platform.module.js';
import { PageDefences } from './page/page-defences.js';
import { PageLayout } from './page/page-layout.js';

@Module({
  imports: [PlatformModule],
  providers: [PageLayout, PageDefences],
  exports: [PageLayout, PageDefences],
})
export class PresentationModule {}
