/** Node has no HTTP cache of its own, so `cache: true` means a store of ours. */
export const hasBuiltInCache: boolean = false;
