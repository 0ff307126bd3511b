import { Body, Controller, Get, HttpCode, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Access } from '../../platform/http/access.js';
import type { Page } from '../../platform/http/paging.dto.js';
import { AnswersPageOf } from '../../platform/openapi/decorators.js';
import { CurrentRealm } from '../current-realm.js';
import { Realm } from '../realm.js';
import { KeyRotation } from './key-rotation.js';
import { KeyItem, RotateBody } from './keys.dto.js';

@Controller('v1/realms/:realm/keys')
@ApiTags('Administration')
export class KeysController {
  constructor(private readonly rotation: KeyRotation) {}

  /** List our keys */
  @Get()
  @AnswersPageOf(KeyItem)
  @Access('admin')
  list(@CurrentRealm() realm: Realm): Page<KeyItem> {
    return { items: this.rotation.list(realm), next_cursor: null };
  }

  /** Rotate or replace our keys */
  @Post('rotate')
  @AnswersPageOf(KeyItem)
  @HttpCode(200)
  @Access('admin')
  async rotate(
    @CurrentRealm() realm: Realm,
    @Body() { compromised, kid }: RotateBody,
  ): Promise<Page<KeyItem>> {
    const items = await (compromised
      ? this.rotation.replaceCompromised(realm, kid)
      : this.rotation.rotate(realm));
    return { items, next_cursor: null };
  }
}
