// Nest on Fastify with its ValidationPipe and nothing else: no guard, no log, no metrics.
// Decorators are applied by hand, so that this runs without a build.
import { Body, Controller, Get, HttpCode, Module, Post, ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { IsArray, IsObject, IsOptional, IsString } from 'class-validator';
import { randomUUID } from 'node:crypto';
import { openPool } from './pool.js';

const { PORT } = process.env;
const pool = openPool();
await pool.query('CREATE TABLE rows (id text PRIMARY KEY, at timestamptz NOT NULL)');

class Input {}
Reflect.decorate([IsString(), IsOptional()], Input.prototype, 'client_id');
Reflect.decorate([IsObject()], Input.prototype, 'params');
Reflect.decorate([IsObject(), IsOptional()], Input.prototype, 'session');

class Check {}
Reflect.decorate([IsString()], Check.prototype, 'grant_id');
Reflect.decorate([IsArray(), IsString({ each: true })], Check.prototype, 'scopes');

class Routes {
  ready() {
    return {};
  }

  nothing() {
    return { allowed: true };
  }

  async insert() {
    await pool.query({
      name: 'insert',
      text: 'INSERT INTO rows VALUES ($1, $2)',
      values: [randomUUID(), new Date()],
    });
    return { allowed: true };
  }

  /** From the service's own table, and only the columns that a gateway cannot do without. */
  async read({ grant_id }) {
    const { rows } = await pool.query({
      name: 'read',
      text: 'SELECT id, status, subject, client_id, scopes, expires_at FROM grants WHERE id = $1',
      values: [grant_id],
    });
    return { allowed: rows.length > 0, grants: rows };
  }
}

const decorate = (name, ...decorators) =>
  Reflect.decorate(
    decorators,
    Routes.prototype,
    name,
    Object.getOwnPropertyDescriptor(Routes.prototype, name),
  );
decorate('ready', Get('ready'));
for (const [name, body] of Object.entries({ nothing: Input, insert: Input, read: Check })) {
  Body()(Routes.prototype, name, 0);
  decorate(
    name,
    Post(`v1/realms/bench/${name}`),
    HttpCode(200),
    Reflect.metadata('design:paramtypes', [body]),
  );
}
Controller()(Routes);

class Root {}
Module({ controllers: [Routes] })(Root);

const app = await NestFactory.create(Root, new FastifyAdapter(), { logger: false });
await app.useGlobalPipes(new ValidationPipe({ whitelist: true })).listen(PORT, '127.0.0.1');
