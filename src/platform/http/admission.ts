import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import type { Socket } from 'node:net';
import { Settings } from '../config/settings.js';
import { currentCharge, SMALL_DATA_BYTES } from '../current-charge.js';
import { Capacity } from './capacity.js';
import { isMonitoring, getServer } from './fastify-members.js';
import { sendProblem } from './problem.filter.js';
import { OVERLOAD_RETRY_SECONDS, OVERLOADED, Problem } from './problem.js';

const TOO_SOON_WAIT_MS = 2000;
const SEND_LIMIT_MS = 30_000;

/** Sheds the requests that there is no capacity for, holds the others during a start, and lets them finish at a shutdown. */
@Injectable()
export class Admission implements OnModuleInit {
  /** Once set, readiness fails and each connection is closed after its answer. */
  draining = false;
  /** Requests that arrive while the service starts wait here. Undefined once it has started. */
  private early?: { reply: FastifyReply; proceed: () => void }[] = [];
  private readonly capacity: Capacity;
  private readonly retryAt = new WeakMap<Socket, number>();

  constructor(
    settings: Settings,
    private readonly host: HttpAdapterHost,
  ) {
    this.capacity = new Capacity(settings.MAX_CONCURRENT_REQUESTS);
  }

  get starting(): boolean {
    return this.early !== undefined;
  }

  open(): void {
    const { early = [] } = this;
    this.early = undefined;
    for (const { proceed } of early) proceed();
  }

  /** For a start that has failed. */
  turnAway(): void {
    this.draining = true;
    for (const { reply } of this.early?.splice(0) ?? [])
      sendProblem(new Problem(503, 'draining', 'The service is shutting down'), reply);
  }

  onModuleInit(): void {
    getServer(this.host)
      // This runs before the body is read.
      ?.addHook('onRequest', (request, reply, done) => {
        if (isMonitoring(request.routeOptions.url)) done();
        else if (!this.capacity.take(request)) this.shed(reply);
        else if (this.early) this.early.push({ reply, proceed: done });
        else done();
      })
      .addHook('preValidation', (request, _reply, done) => {
        this.capacity.settle(request);
        currentCharge.run((bytes) => this.capacity.hold(request, bytes), done);
      })
      // Not when the connection closes: the work goes on after a caller has given up.
      .addHook('onSend', (request, reply, payload, done) => {
        const bytes = typeof payload === 'string' ? payload.length : 0;
        if (bytes > SMALL_DATA_BYTES && !request.socket.destroyed) this.releaseOnceSent(reply, bytes);
        else this.capacity.release(request);
        if (this.draining) void reply.header('connection', 'close');
        done();
      });
  }

  /** An answer stays in memory until its caller has read it, which a caller may never do. */
  private releaseOnceSent({ request, raw }: FastifyReply, bytes: number): void {
    this.capacity.hold(request, bytes);
    const timer = setTimeout(() => {
      request.socket.destroy();
      // An answer that is queued behind another on its connection is never closed.
      this.capacity.release(request);
    }, SEND_LIMIT_MS).unref();
    raw.once('close', () => {
      clearTimeout(timer);
      this.capacity.release(request);
    });
  }

  /**
   * Refusing callers who try again at once would take all of the processor. So a connection that is back before its
   * `Retry-After` has to wait for its next refusal. Only one waits, or a caller could pipeline any number.
   */
  private shed(reply: FastifyReply): void {
    const { socket } = reply.request.raw;
    const refuse = () => {
      this.retryAt.set(socket, performance.now() + OVERLOAD_RETRY_SECONDS * 1000);
      sendProblem(OVERLOADED, reply);
    };
    const tooSoon = performance.now() < (this.retryAt.get(socket) ?? 0);
    this.retryAt.delete(socket);
    if (tooSoon) setTimeout(refuse, TOO_SOON_WAIT_MS);
    else refuse();
  }
}
