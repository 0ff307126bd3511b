import type { FastifyRequest } from 'fastify';
import { SMALL_DATA_BYTES } from '../current-charge.js';
import { getBodyLimit } from './fastify-members.js';

/** The limit on their number is enough to bound requests of this size, so large ones never crowd them out. */
const SMALL_BYTES = 4 * 1024;

/** Parsed and copied, a body of many small values takes some thirty times its size. */
const BYTES_PER_REQUEST = 8 * 1024;
const LEAST_BYTES = 4 * 1024 * 1024;

/** Bounds the number and the bytes of the requests in progress, and so the memory that they take. */
export class Capacity {
  private readonly held = new Map<FastifyRequest, number>();
  private freeBytes: number;
  /** What requests have read or are sending. A request of a few bytes may come to hold megabytes. */
  private readonly data = new Map<FastifyRequest, number>();
  private readonly mostData: number;

  constructor(private readonly mostRequests: number) {
    this.freeBytes = Math.max(mostRequests * BYTES_PER_REQUEST, LEAST_BYTES);
    this.mostData = 2 * this.freeBytes;
  }

  /** A request may take half of the free bytes, so that a flood of the largest leaves room for others. */
  take(request: FastifyRequest): boolean {
    const bytes = chargedBytes(request, declaredBytes(request));
    if (this.held.size >= this.mostRequests || bytes > this.freeBytes / 2) return false;
    this.charge(request, bytes);
    return true;
  }

  /** Gives back what a body has turned out not to need. */
  settle(request: FastifyRequest): void {
    if (this.held.has(request)) this.charge(request, chargedBytes(request, request.bodyBytes ?? 0));
  }

  /** A request counts at the largest data that it has held. False if there was no room left for its first. */
  hold(request: FastifyRequest, bytes: number): boolean {
    if (bytes <= SMALL_DATA_BYTES || !this.held.has(request)) return true;
    const before = this.data.get(request);
    const total = [...this.data.values()].reduce((sum, each) => sum + each, 0);
    this.data.set(request, Math.max(before ?? 0, bytes));
    return before !== undefined || total < this.mostData;
  }

  release(request: FastifyRequest): void {
    this.data.delete(request);
    this.charge(request, 0);
    this.held.delete(request);
  }

  private charge(request: FastifyRequest, bytes: number): void {
    this.freeBytes += (this.held.get(request) ?? 0) - bytes;
    this.held.set(request, bytes);
  }
}

function chargedBytes({ raw, url }: FastifyRequest, bodyBytes: number): number {
  const bytes = raw.rawHeaders.reduce((sum, text) => sum + text.length, url.length + bodyBytes);
  return bytes > SMALL_BYTES ? bytes : 0;
}

/** A body that does not declare its length may be as long as its route allows. */
function declaredBytes(request: FastifyRequest): number {
  const { 'transfer-encoding': chunked, 'content-length': length = 0 } = request.headers;
  return Math.min(chunked ? Infinity : Number(length), getBodyLimit(request));
}
