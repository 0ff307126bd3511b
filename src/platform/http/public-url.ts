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
  private readonly mtlsBase?: string;

  constructor({ PUBLIC_URL, MTLS_PUBLIC_URL, HOST, PORT }: Settings) {
    const url = new URL(PUBLIC_URL ?? `http://${isIPv6(HOST) ? `[${HOST}]` : HOST}:${PORT}`);
    this.origin = url.origin;
    this.prefix = url.pathname.replace(/\/+$/, '');
    this.secure = url.protocol === 'https:';
    this.mtlsBase = MTLS_PUBLIC_URL?.replace(/\/+$/, '');
  }

  of(path: string): string {
    return this.origin + this.prefix + path;
  }

  /** The same route on the host that asks for client certificates, if that is another one (RFC 8705 §5). */
  mtlsAliasOf(path: string): string | undefined {
    return this.mtlsBase && this.mtlsBase + path;
  }
}
