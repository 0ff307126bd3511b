import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { JwkSet } from '../../keys/jwk-set.dto.js';
import { Access } from '../../platform/http/access.js';
import { OpenPreflight, OpenToAnyOrigin } from '../../oauth/cors.js';
import { CurrentRealm } from '../current-realm.js';
import { Realm } from '../realm.js';

@Controller('realms/:realm/jwks')
@ApiTags('Public')
export class JwksController {
  /** Our public keys */
  @Get()
  @OpenToAnyOrigin()
  @Access('public')
  jwks(@CurrentRealm() realm: Realm): JwkSet {
    return realm.keys.jwks;
  }

  /** The preflight of a browser app */
  @OpenPreflight()
  preflight(): void {
    // The headers are the whole answer.
  }
}
