import { Controller, Get } from '@nestjs/common';
import type { JwkSet } from '../keys/key.js';
import { Access } from '../platform/http/access.js';
import { CurrentRealm } from './current-realm.js';
import { Realm } from './realm.js';

@Controller('realms/:realm/jwks')
export class JwksController {
  @Get()
  @Access('public')
  jwks(@CurrentRealm() realm: Realm): JwkSet {
    return realm.keys.jwks;
  }
}
