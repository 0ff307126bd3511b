import { Injectable, Param, type PipeTransform } from '@nestjs/common';
import { notFound } from '../platform/http/problem.js';
import { quote } from '../platform/quote.js';
import type { Realm } from './realm.js';
import { RealmRegistry } from './realm.registry.js';

@Injectable()
class RealmPipe implements PipeTransform<string, Realm> {
  constructor(private readonly registry: RealmRegistry) {}

  transform(id: string): Realm {
    const realm = this.registry.find(id);
    if (!realm) throw notFound(`realm ${quote(id)}`);
    return realm;
  }
}

/** The realm that the route's path names. Every store takes it, so no call reaches another realm's data. */
export const CurrentRealm = (): ParameterDecorator => Param('realm', RealmPipe);
