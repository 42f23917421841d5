/** Whether a response ends with its head, whatever its Content-Length says (RFC 9112, 6.3). */
export function hasNoBody(method: string | undefined, statusCode: number): boolean {
  return (
    method === 'HEAD' || method === 'CONNECT' || statusCode < 200 || statusCode === 204 || statusCode === 304
  );
}

/** Whether fetch gives the response no body. A 205 is framed like any other, and has to be empty. */
export function hasNullBody(method: string | undefined, statusCode: number): boolean {
  return hasNoBody(method, statusCode) || statusCode === 205;
}
