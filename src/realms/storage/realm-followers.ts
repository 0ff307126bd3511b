import { DiscoveryService } from '@nestjs/core';
import type { EntityManager } from 'typeorm';
import type { RealmDocument } from '../documents/realm.document.js';
import type { Stored } from './realm.entity.js';

export interface StoredRealm extends Stored<RealmDocument> {
  revision: string;
}

/** A module above this one that keeps rows in step with a realm's document, in the transaction that stores it. */
export interface RealmFollower {
  onRealmStored(tx: EntityManager, realm: StoredRealm): Promise<void>;
}

/** Marks a provider that is a RealmFollower. */
export const FollowsRealms = DiscoveryService.createDecorator();
