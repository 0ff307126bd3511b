import { Injectable } from '@nestjs/common';

/** The one source of time. Stores pass it to SQL, so Postgres's own clock decides nothing. */
@Injectable()
export class Clock {
  now(): Date {
    return new Date();
  }
}

export const epochSeconds = (time: Date): number => Math.floor(time.getTime() / 1000);

export const addSeconds = (time: Date, seconds: number): Date => new Date(time.getTime() + seconds * 1000);
