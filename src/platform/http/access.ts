import {
  applyDecorators,
  type CanActivate,
  type ExecutionContext,
  Injectable,
  SetMetadata,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ApiSecurity } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { Settings } from '../config/settings.js';
import { sameSecret } from '../secrets.js';
import { Problem } from './problem.js';

export type Role = 'service' | 'admin';

export const ACCESS = 'access';

const ROLES_ADMITTED: Record<'public' | Role, Role[]> = {
  public: [],
  service: ['service', 'admin'],
  admin: ['admin'],
};

/** Who may call a route. An admin may call all that a service may. */
export const Access = (access: 'public' | Role): MethodDecorator =>
  applyDecorators(SetMetadata(ACCESS, access), ...ROLES_ADMITTED[access].map((role) => ApiSecurity(role)));

/** Guards every route. One that declares no access is closed to everyone. */
@Injectable()
export class AccessGuard implements CanActivate {
  constructor(
    private readonly reflector: Reflector,
    private readonly settings: Settings,
  ) {}

  canActivate(context: ExecutionContext): boolean {
    const access = this.reflector.get<Role | 'public' | undefined>(ACCESS, context.getHandler());
    if (access === 'public') return true;
    if (!access) throw new Problem(403, 'forbidden', 'This route does not declare who may call it');

    const role = this.findRole(context.switchToHttp().getRequest<FastifyRequest>().headers.authorization);
    if (!role) {
      const headers = { 'www-authenticate': 'Bearer' };
      const detail = 'A bearer token from SERVICE_TOKENS or ADMIN_TOKENS is required';
      throw new Problem(401, 'unauthenticated', detail, { headers });
    }
    if (access === 'admin' && role !== 'admin') {
      throw new Problem(403, 'forbidden', 'This route needs a token from ADMIN_TOKENS');
    }
    return true;
  }

  /** Compares with every token, so that the time taken does not tell which one matched. */
  private findRole(authorization = ''): Role | undefined {
    const given = /^Bearer +(\S+)$/i.exec(authorization)?.[1] ?? '';
    const isAmong = (tokens: string[]) => tokens.filter((token) => sameSecret(given, token)).length > 0;
    const [admin, service] = [this.settings.ADMIN_TOKENS, this.settings.SERVICE_TOKENS].map(isAmong);
    return admin ? 'admin' : service ? 'service' : undefined;
  }
}
