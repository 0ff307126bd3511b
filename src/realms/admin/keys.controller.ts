import { Controller, Get, HttpCode, Post } from '@nestjs/common';
import { Access } from '../../platform/http/access.js';
import { ValidBody } from '../../platform/http/input.js';
import type { Page } from '../../platform/http/paging.js';
import { flag, identifier } from '../../platform/validation/checks.js';
import { Is } from '../../platform/validation/document.js';
import { CurrentRealm } from '../current-realm.js';
import { Realm } from '../realm.js';
import { type KeyItem, KeyRotation } from './key-rotation.js';

class RotateBody {
  @Is(flag) compromised = false;
  @Is(identifier) kid?: string;

  conflicts(): string[] {
    return this.kid && !this.compromised ? ['kid is only for a compromised key'] : [];
  }
}

@Controller('v1/realms/:realm/keys')
export class KeysController {
  constructor(private readonly rotation: KeyRotation) {}

  @Get()
  @Access('admin')
  list(@CurrentRealm() realm: Realm): Page<KeyItem> {
    return { items: this.rotation.list(realm), next_cursor: null };
  }

  @Post('rotate')
  @HttpCode(200)
  @Access('admin')
  async rotate(
    @CurrentRealm() realm: Realm,
    @ValidBody(RotateBody) { compromised, kid }: RotateBody,
  ): Promise<Page<KeyItem>> {
    const items = await (compromised
      ? this.rotation.replaceCompromised(realm, kid)
      : this.rotation.rotate(realm));
    return { items, next_cursor: null };
  }
}
