import { type Actor, auditWrite } from '../audit/entry.js'
import { type Device, setWithKey } from './device.js'
import { hashIdentity, type Identity } from './identity.js'
import * as rules from './rules.js'
import { changeStanding, deviceEvent } from './store.js'

export interface Preauthorization {
  identity: Identity
  spki: string
  /** Whether a device that is already known may be given this key. */
  force: boolean
}

export interface Preauthorized {
  device: Device
  changed: boolean
  /** Whether the key is now preauthorized or accepted, by this call or an earlier one. */
  granted: boolean
}

export async function preauthorizeDevice(
  { identity, spki, force }: Preauthorization,
  by: Actor,
): Promise<Preauthorized> {
  const outcome = await changeStanding(hashIdentity(identity), (before) => {
    const after = before.device && !force ? before : rules.preauthorize(before, identity, spki)
    const device = after.device as Device
    const event = deviceEvent('device.preauthorize', device, { auth_set_id: setWithKey(device, spki)?.id })
    return { after, alongWith: [auditWrite(by, event)] }
  })
  const device = outcome.device as Device
  const status = setWithKey(device, spki)?.status
  return { device, changed: outcome.changed, granted: status === 'preauthorized' || status === 'accepted' }
}
