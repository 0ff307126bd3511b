/** JSON, a key or a certificate that cannot be used. The message completes a sentence about it ("... is not valid JSON"), and quotes no secret. */
export class Unreadable extends Error {}
