import { Injectable, Param, type PipeTransform } from '@nestjs/common';
import { ApiParam } from '@nestjs/swagger';
import type { Realm } from './realm.js';
import { RealmRegistry } from './realm.registry.js';

@Injectable()
class RealmPipe implements PipeTransform<string, Realm | Promise<Realm>> {
  constructor(private readonly registry: RealmRegistry) {}

  transform(id: string): Realm | Promise<Realm> {
    return this.registry.current(id);
  }
}

/** The realm that the route's path names. Every store takes it, so no call reaches another realm's data. */
export const CurrentRealm =
  (): ParameterDecorator =>
  (controller, method = '', index) => {
    Param('realm', RealmPipe)(controller, method, index);
    // The handler gets a Realm, but the caller sends its id.
    ApiParam({ name: 'realm', type: String })(
      controller,
      method,
      Object.getOwnPropertyDescriptor(controller, method) ?? {},
    );
  };
