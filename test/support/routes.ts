import { RequestMethod } from '@nestjs/common';
import { ModulesContainer, Reflector } from '@nestjs/core';
import { Access } from '../../src/platform/http/access.js';

/** Every route of a running application, with the access that it declares. */
export function routesOf(app) {
  const controllers = [...app.get(ModulesContainer).values()].flatMap((module) => [
    ...module.controllers.keys(),
  ]);
  return controllers.flatMap((controller) =>
    Object.getOwnPropertyNames(controller.prototype)
      .map((name) => controller.prototype[name])
      .filter((handler) => Reflect.hasMetadata('method', handler))
      .map((handler) => ({
        method: RequestMethod[Reflect.getMetadata('method', handler)],
        path: `/${[controller, handler].map((part) => Reflect.getMetadata('path', part)).join('/')}`
          .replace(/\/+/g, '/')
          .replace(/\/$/, ''),
        access: new Reflector().get(Access, handler),
      })),
  );
}
