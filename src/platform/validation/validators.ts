// class-validator's index also loads a phone number database and a hundred other checks, which slows every start.
export { isIn } from 'class-validator/cjs/decorator/common/IsIn.js';
export { isUUID } from 'class-validator/cjs/decorator/string/IsUUID.js';
export { isBoolean } from 'class-validator/cjs/decorator/typechecker/IsBoolean.js';
export { isInt } from 'class-validator/cjs/decorator/typechecker/IsInt.js';
export { isString } from 'class-validator/cjs/decorator/typechecker/IsString.js';
