type Failure = Error & {
  code?: string;
  phase?: string;
  syscall?: string;
  errors?: Failure[];
  redirects?: unknown;
};

/** Whether the failure came before there was a connection. A redirect shows that one hop had one. */
export function wasNeverSent(error: Failure): boolean {
  if (error.redirects) return false;
  if (error.errors?.length) return error.errors.every(wasNeverSent);
  return (
    error.phase === 'connect' ||
    error.syscall === 'connect' ||
    /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN)$/.test(error.code!)
  );
}
