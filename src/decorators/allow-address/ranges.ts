// By IANA's registries of special-purpose addresses.
import { BlockList, isIPv4 } from 'node:net';

const SPECIAL_IPV4 =
  '0.0.0.0/8 10.0.0.0/8 100.64.0.0/10 127.0.0.0/8 169.254.0.0/16 172.16.0.0/12 192.0.0.0/24 192.0.2.0/24 ' +
  '192.88.99.0/24 192.168.0.0/16 198.18.0.0/15 198.51.100.0/24 203.0.113.0/24 224.0.0.0/3';
/** All that lies outside 2000::/3, and the exceptions within it. */
const SPECIAL_IPV6 = '::/3 4000::/2 8000::/1 2001::/23 2001:db8::/32 2002::/16 3fff::/20';

const lists: Partial<Record<'ipv4' | 'ipv6', BlockList>> = {};

/** IPv6 in its shortest form, and an IPv4 address as itself even if it is written as IPv6. */
export function inOneSpelling(address: string): string {
  if (isIPv4(address)) return address;
  const shortest = new URL(`http://[${address.replace(/%.*/, '')}]`).hostname.slice(1, -1);
  return ipv4Behind('::ffff:', shortest) ?? shortest;
}

function ipv4Behind(prefix: string, address: string): string | undefined {
  const groups = address.startsWith(prefix) && /^([\da-f]+):([\da-f]+)$/.exec(address.slice(prefix.length));
  if (!groups) return undefined;
  return groups
    .slice(1)
    .flatMap((group) => [parseInt(group, 16) >> 8, parseInt(group, 16) & 255])
    .join('.');
}

/** `address` is in that one spelling. */
export function isPublicAddress(address: string): boolean {
  // A network without IPv4 reaches it through this prefix.
  const judged = ipv4Behind('64:ff9b::', address) ?? address;
  const family = isIPv4(judged) ? 'ipv4' : 'ipv6';
  return !(lists[family] ??= listOf(family === 'ipv4' ? SPECIAL_IPV4 : SPECIAL_IPV6, family)).check(
    judged,
    family,
  );
}

function listOf(ranges: string, family: 'ipv4' | 'ipv6'): BlockList {
  const list = new BlockList();
  for (const [network, prefix] of ranges.split(' ').map((range) => range.split('/')))
    list.addSubnet(network!, Number(prefix), family);
  return list;
}
