import { applyDecorators, Header, HttpCode, Options } from '@nestjs/common';
import { ApiNoContentResponse, ApiParam } from '@nestjs/swagger';
import { Access } from '../platform/http/access.js';

/** For what is public, and the same for everyone. */
export const OpenToAnyOrigin = (): MethodDecorator => Header('access-control-allow-origin', '*');

/** The preflight of such a GET, which a browser sends if the app adds a header of its own. */
export const OpenPreflight = (path = ''): MethodDecorator =>
  applyDecorators(
    Options(path),
    HttpCode(204),
    ApiNoContentResponse(),
    OpenToAnyOrigin(),
    Header('access-control-allow-methods', 'GET'),
    Header('access-control-allow-headers', '*'),
    Header('access-control-max-age', '600'),
    ApiParam({ name: 'realm', type: String }),
    Access('public'),
  );
