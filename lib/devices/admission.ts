import { auditWrite, type Source } from '../audit/entry.js'
import { Refusal } from '../errors.js'
import { acceptedKey, type Device, type Standing, setWithKey } from './device.js'
import { admissionWrite, usableEnrolmentToken } from './enrolment-store.js'
import { hashIdentity, type Identity } from './identity.js'
import { checkPendingLimit, passesDeviceLimit } from './limits.js'
import * as rules from './rules.js'
import { changeStanding, checkIn, deviceEvent, type Plan } from './store.js'

/** A request whose signature has been checked. */
export interface AuthRequest {
  identity: Identity
  spki: string
  /** The `tenant_token`. Anything but a usable enrolment token is ignored. */
  enrolmentToken: string | undefined
  source: Source
}

function checkedIn(standing: Standing, spki: string): Standing {
  const { device } = standing
  return device && acceptedKey(device) === spki
    ? { ...standing, device: { ...device, checkedInAt: Date.now() } }
    : standing
}

async function planEnrolment(
  before: Standing,
  { identity, spki, enrolmentToken, source }: AuthRequest,
): Promise<Plan | undefined> {
  if (!enrolmentToken) return undefined
  const after = rules.enrol(before, identity, spki)
  if (after === before || !after.device) return undefined
  const token = await usableEnrolmentToken(enrolmentToken)
  if (!token || (await passesDeviceLimit(before, after))) return undefined
  const entry = auditWrite(
    { ...source, type: 'enrolment-token', id: token.id, name: token.name },
    deviceEvent('device.enrol', after.device, { auth_set_id: setWithKey(after.device, spki)?.id }),
  )
  return { after: checkedIn(after, spki), alongWith: [admissionWrite(token), entry] }
}

async function planRequest(before: Standing, { identity, spki }: AuthRequest): Promise<Plan> {
  const after = rules.request(before, identity, spki)
  if (after === before || (await passesDeviceLimit(before, after))) return { after: before }
  await checkPendingLimit(before, after)
  return { after: checkedIn(after, spki) }
}

/** Gives the device if this key is, or now becomes, its accepted one. Otherwise it records the key and refuses. */
export async function admit(request: AuthRequest): Promise<Device> {
  const identityHash = hashIdentity(request.identity)
  const { device } = await changeStanding(
    identityHash,
    async (before) => {
      if (acceptedKey(before.device) === request.spki) return { after: before }
      return (await planEnrolment(before, request)) ?? planRequest(before, request)
    },
    await checkIn(identityHash, request.spki),
  )
  if (device && acceptedKey(device) === request.spki) return device
  const status = setWithKey(device, request.spki)?.status ?? 'not recorded'
  throw new Refusal('not_admitted', 'dev auth: unauthorized: this device and key have not been accepted', {
    reason: `device ${device?.id}: the key is ${status}`,
  })
}
