import { randomId } from '../ids.js'
import type { Device } from './device.js'
import { hashIdentity } from './identity.js'

/** A device token's `jti` leads straight to the device's item, so no record of the token is needed. */
export interface Jti {
  identityHash: string
  epoch: string
  nonce: string
}

export function newJti({ identity, epoch }: Device): string {
  return `${hashIdentity(identity)}.${epoch}.${randomId()}`
}

export function parseJti(text: string): Jti | undefined {
  const [, identityHash, epoch, nonce] = /^([\w-]{43})\.([\w-]{12})\.([\w-]{12})$/.exec(text) ?? []
  return identityHash && epoch && nonce ? { identityHash, epoch, nonce } : undefined
}
