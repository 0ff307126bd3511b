import type { ColumnMetadata } from 'typeorm/metadata/ColumnMetadata.js';

const SEALED = Symbol('sealed');

/** Marks a column whose values come from `SecretBox.seal`, so that they are encrypted anew when the secret changes. */
export const Sealed = (): PropertyDecorator => Reflect.metadata(SEALED, true);

export const isSealed = ({ target, propertyName }: ColumnMetadata): boolean =>
  typeof target === 'function' && Reflect.hasMetadata(SEALED, target.prototype as object, propertyName);
