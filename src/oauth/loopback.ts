const LOOPBACK = /^(http:\/\/(?:127\.0\.0\.1|\[::1]|localhost))(?::\d{1,5})?(?=[/?]|$)/;

export const isLoopbackUri = (uri: string): boolean => LOOPBACK.test(uri);

/** RFC 8252 §7.3: a native app listens on whatever loopback port is free. */
export const withoutLoopbackPort = (uri: string): string => uri.replace(LOOPBACK, '$1');
