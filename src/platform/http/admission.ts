import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Settings } from '../config/settings.js';
import { isMonitoring, serverOf } from './fastify-members.js';
import { sendProblem } from './problem.filter.js';
import { Problem } from './problem.js';

/** Bounds the requests in progress, and so the memory that they take, and lets them finish at a shutdown. */
@Injectable()
export class Admission implements OnModuleInit {
  /** Once set, readiness fails and each connection is closed after its answer. */
  draining = false;
  /** Requests that arrive while the service starts wait here. Undefined once it has started. */
  private early?: { reply: FastifyReply; proceed: () => void }[] = [];
  private inProgress = 0;
  private readonly limit: number;
  private readonly overloaded: Problem;

  constructor(
    settings: Settings,
    private readonly host: HttpAdapterHost,
  ) {
    this.limit = settings.MAX_CONCURRENT_REQUESTS;
    const detail = `The service is at its limit of ${this.limit} requests in progress`;
    this.overloaded = new Problem(503, 'overloaded', detail, { headers: { 'retry-after': '1' } });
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
    serverOf(this.host)
      ?.addHook('onRequest', (request, reply, done) => {
        if (!this.admit(request)) sendProblem(this.overloaded, reply);
        else if (this.early && !isMonitoring(request.routeOptions.url))
          this.early.push({ reply, proceed: done });
        else done();
      })
      // Not when the connection closes: the work goes on after a caller has given up.
      .addHook('onSend', (request, reply, _payload, done) => {
        this.release(request, reply);
        done();
      });
  }

  /** Runs before the body is read. */
  private admit(request: FastifyRequest): boolean {
    if (this.inProgress >= this.limit) return isMonitoring(request.routeOptions.url);
    this.inProgress++;
    return (request.admitted = true);
  }

  private release(request: FastifyRequest, reply: FastifyReply): void {
    if (request.admitted) this.inProgress--;
    request.admitted = false;
    if (this.draining) void reply.header('connection', 'close');
  }
}
