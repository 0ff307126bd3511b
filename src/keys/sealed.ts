import type { Type } from '@nestjs/common';
import type { DataSource, ObjectLiteral, Repository } from 'typeorm';

const SEALED = Symbol('sealed');

/** Marks a column whose values `SecretBox` has sealed, so that they are sealed anew when the secret changes. */
export const Sealed = (): PropertyDecorator => Reflect.metadata(SEALED, true);

export const listSealedColumns = (dataSource: DataSource): [Repository<ObjectLiteral>, string][] =>
  dataSource.entityMetadatas.flatMap(({ target, columns }) =>
    columns
      .filter(({ propertyName }) =>
        Reflect.hasMetadata(SEALED, (target as Type).prototype as object, propertyName),
      )
      .map(({ propertyName }): [Repository<ObjectLiteral>, string] => [
        dataSource.getRepository(target),
        propertyName,
      ]),
  );
