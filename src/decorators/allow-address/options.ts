export interface AllowAddressOptions {
  /**
   * Which IP addresses may be dialled, for URLs that strangers give you. Any other fails with `EADDRBLOCKED`.
   * Node only.
   */
  allowAddress?: 'public' | ((address: string) => boolean);
}
