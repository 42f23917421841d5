type Failure = Error & {
  code?: string;
  phase?: string;
  syscall?: string;
  errors?: Failure[];
  redirects?: unknown;
  refusal?: string;
};

/** Whether the server cannot have acted on the request. A redirect shows that it has acted on one hop. */
export function wasNeverSent(error: Failure): boolean {
  if (error.redirects) return false;
  if (error.errors?.length) return error.errors.every(wasNeverSent);
  return (
    error.refusal !== undefined ||
    error.phase === 'connect' ||
    error.syscall === 'connect' ||
    /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN)$/.test(error.code!)
  );
}
