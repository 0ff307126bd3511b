const LOOPBACK = /^(http:\/\/(?:127\.0\.0\.1|\[::1]|localhost))(?::\d{1,5})?(?=[/?]|$)/;

const isLoopbackUri = (uri: string): boolean => LOOPBACK.test(uri);

/** RFC 8252 §7.3: a native app listens on whatever loopback port is free. */
export const withoutLoopbackPort = (uri: string): string => uri.replace(LOOPBACK, '$1');

/** RFC 8252 §8.3: the name `localhost` could be made to lead elsewhere. */
export const isLoopbackAddress = (uri: string): boolean =>
  isLoopbackUri(uri) && !uri.startsWith('http://localhost');

/** Whether a URL sends its traffic over a network without TLS. */
export const isPlainHttp = (uri: string): boolean => /^http:/i.test(uri) && !isLoopbackUri(uri);
