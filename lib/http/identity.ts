import type { Device } from '../devices/device.js'
import type { User } from '../users/user.js'

/** What the verify routes and the authorizers pass on about a caller. */
export type PassedIdentity = Record<string, string>

export function userIdentity({ id, name, role }: User): PassedIdentity {
  return { kind: 'user', subject: id, name, role }
}

export function deviceIdentity({ id, identity }: Device): PassedIdentity {
  return { kind: 'device', subject: id, identity }
}

/** Values are percent-encoded UTF-8, so that no name or identity can break out of its header. `@` is left as it is. */
export function identityHeaders(identity: PassedIdentity): Record<string, string> {
  return Object.fromEntries(
    Object.entries(identity).map(([field, value]) => [
      `x-fleetauth-${field}`,
      encodeURIComponent(value).replaceAll('%40', '@'),
    ]),
  )
}
