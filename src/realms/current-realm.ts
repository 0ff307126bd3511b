import { Injectable, Param, type PipeTransform } from '@nestjs/common';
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
export const CurrentRealm = (): ParameterDecorator => Param('realm', RealmPipe);
