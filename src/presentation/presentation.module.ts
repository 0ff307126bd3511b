import { Module } from '@nestjs/common';
import { PageLayout } from './page/page-layout.js';

@Module({ providers: [PageLayout], exports: [PageLayout] })
export class PresentationModule {}
