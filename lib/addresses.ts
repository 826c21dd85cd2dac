import { BlockList, isIP } from 'node:net'
import { once } from './once.js'
import { settings } from './settings/current.js'

function family(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4'
}

/** Drops a zone, and unwraps an IPv4 address that a dual-stack socket reports as IPv6. */
function plain(address: string): string {
  return address
    .trim()
    .replace(/%.*$/, '')
    .replace(/^::ffff:(?=\d+\.)/i, '')
}

const trustedProxies = once(() => {
  const list = new BlockList()
  for (const range of settings().trustedProxies) {
    const [address = '', bits] = range.split('/')
    if (bits) list.addSubnet(address, Number(bits), family(address))
    else list.addAddress(address, family(address))
  }
  return list
})

/** Anyone can send X-Forwarded-For, so it is read from the right, and only for as long as a trusted proxy wrote it. */
export function clientAddress(peer: string, forwardedFor: string | undefined): string {
  let address = plain(peer)
  for (const hop of forwardedFor?.split(',').map(plain).reverse() ?? []) {
    if (!isIP(hop) || !trustedProxies().check(address, family(address))) break
    address = hop
  }
  return address
}

/** An IPv6 subscriber holds a whole /64, which therefore counts as one address. */
export function networkOf(address: string): string {
  if (isIP(address) !== 6) return address
  // The URL parser gives the shortest spelling, in lower case and without an IPv4 tail.
  const [head = [], tail = []] = new URL(`http://[${address}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((part) => part.split(':').filter(Boolean))
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail]
  return `${groups.slice(0, 4).join(':')}::/64`
}
