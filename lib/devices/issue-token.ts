import { settings } from '../settings/current.js'
import { signToken } from '../tokens/sign.js'
import type { Device } from './device.js'
import { newJti } from './jti.js'

export function issueDeviceToken(device: Device): Promise<string> {
  return signToken('device', settings().lifetimes.device, {
    sub: device.id,
    jti: newJti(device),
    'mender.device': true,
  })
}
