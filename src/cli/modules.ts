import type { INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { AppModule, type Surroundings } from '../app.module.js';

/** Runs work with the application's providers and no HTTP. It loads no realm and applies no CONFIG_FILE. */
export async function withModules<T>(
  surroundings: Surroundings,
  work: (app: INestApplicationContext) => Promise<T>,
): Promise<T> {
  const app = await NestFactory.createApplicationContext(AppModule.within(surroundings), {
    abortOnError: false,
    logger: false,
  });
  try {
    return await work(app);
  } finally {
    await app.close();
  }
}
