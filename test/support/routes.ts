import { RequestMethod } from '@nestjs/common';
import { ModulesContainer, Reflector } from '@nestjs/core';
import { ACCESS } from '../../src/platform/http/access.js';

/** Every route of a running application, with what it declares. */
export function routesOf(app) {
  const controllers = [...app.get(ModulesContainer).values()].flatMap((module) => [
    ...module.controllers.keys(),
  ]);
  return controllers.flatMap((controller) =>
    Object.getOwnPropertyNames(controller.prototype)
      .filter((name) => Reflect.hasMetadata('method', controller.prototype[name]))
      .map((name) => routeOf(controller, name)),
  );
}

function routeOf(controller, name) {
  const handler = controller.prototype[name];
  const segments = [controller, handler].flatMap((part) => Reflect.getMetadata('path', part).split('/'));
  return {
    name: `${controller.name.replace('Controller', '')}.${name}`,
    method: RequestMethod[Reflect.getMetadata('method', handler)],
    path: `/${segments.filter(Boolean).join('/')}`,
    access: new Reflector().get(ACCESS, handler),
  };
}
