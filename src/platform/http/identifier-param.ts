import { Param } from '@nestjs/common';
import { IDENTIFIER, isIdentifier } from '../identifier.js';
import { invalid } from './problem.js';

/** A path parameter that Postgres can store and compare. */
export const IdentifierParam = (name: string): ParameterDecorator =>
  Param(name, {
    transform(value: string): string {
      if (isIdentifier(value)) return value;
      throw invalid([`${name} must be ${IDENTIFIER}`]);
    },
  });
