export interface DigestOptions {
  /** Answer Digest challenges with `auth`, which is then never sent as Basic. Node only. */
  digest?: boolean;
}
