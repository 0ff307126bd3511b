/** The package has types for its index alone. */
declare module 'class-validator/cjs/decorator/*' {
  export * from 'class-validator';
}
