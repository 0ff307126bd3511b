import { Injectable } from '@nestjs/common';
import { isIPv6 } from 'node:net';
import { Settings } from '../config/settings.js';

/** The service's address as browsers see it. It comes from the settings, never from a request's Host. */
@Injectable()
export class PublicUrl {
  readonly origin: string;
  /** The path that the gateway strips: empty, or with a leading slash only. */
  readonly prefix: string;
  readonly secure: boolean;

  constructor({ PUBLIC_URL, HOST, PORT }: Settings) {
    const url = new URL(PUBLIC_URL ?? `http://${isIPv6(HOST) ? `[${HOST}]` : HOST}:${PORT}`);
    this.origin = url.origin;
    this.prefix = url.pathname.replace(/\/+$/, '');
    this.secure = url.protocol === 'https:';
  }

  of(path: string): string {
    return this.origin + this.prefix + path;
  }
}
