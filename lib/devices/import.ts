import { randomUUID } from 'node:crypto'
import { type Actor, auditWrite } from '../audit/entry.js'
import { Refusal } from '../errors.js'
import { isId } from '../ids.js'
import { type AuthSetStatus, type Device, MAX_AUTH_SETS, setWithKey, statusOf } from './device.js'
import { hashIdentity, parseIdentity } from './identity.js'
import { checkDeviceLimit } from './limits.js'
import { parsePublicKey } from './public-key.js'
import { blankDevice } from './rules.js'
import { changeStanding, deviceEvent, identityHashesOf } from './store.js'

/** A device from another server. Times are in milliseconds. */
export interface ForeignDevice {
  id: string
  identity: unknown
  authSets: { id?: string | undefined; pubkey: string; status: AuthSetStatus; createdAt?: number | undefined }[]
  createdAt?: number | undefined
  updatedAt?: number | undefined
  checkedInAt?: number | undefined
}

/** These stand where an id would in a path. */
const RESERVED_IDS = ['count', 'search']

function check(holds: boolean, problem: string): void {
  if (!holds) throw new Refusal('invalid', problem)
}

export function parseForeignDevice(given: ForeignDevice): Device {
  check(isId(given.id) && !RESERVED_IDS.includes(given.id), 'id: must be 1 to 64 letters, digits, - or _')
  check(given.authSets.length <= MAX_AUTH_SETS, `auth_sets: a device may have at most ${MAX_AUTH_SETS}`)
  const blank = blankDevice(parseIdentity(given.identity, 'identity_data'))
  const { id, createdAt = blank.createdAt, updatedAt = createdAt, checkedInAt } = given
  const authSets = given.authSets
    .map((set) => ({
      id: set.id ?? randomUUID(),
      spki: parsePublicKey(set.pubkey).spki,
      status: set.status,
      createdAt: set.createdAt ?? createdAt,
    }))
    .sort((a, b) => a.createdAt - b.createdAt)
  const areDistinct = (field: 'id' | 'spki'): boolean =>
    new Set(authSets.map((set) => set[field])).size === authSets.length
  check(authSets.every((set) => isId(set.id)) && areDistinct('id'), 'auth_sets: each needs a usable id of its own')
  check(areDistinct('spki'), 'auth_sets: two hold the same key')
  check(authSets.filter((set) => set.status === 'accepted').length <= 1, 'auth_sets: more than one is accepted')
  return { ...blank, id, authSets, createdAt, updatedAt, checkedInAt }
}

function checkIsRepeat(stored: Device, device: Device): void {
  if (stored.id !== device.id) throw new Refusal('conflict', `this identity already belongs to device ${stored.id}`)
  if (!device.authSets.every(({ spki, status }) => setWithKey(stored, spki)?.status === status)) {
    throw new Refusal('conflict', 'the device is already here with other keys or statuses, and was left as it is')
  }
}

/** Gives whether the device was added. One that is already here is never changed, and a difference is refused. */
export async function importDevice(device: Device, by: Actor): Promise<boolean> {
  const identityHash = hashIdentity(device.identity)
  const { changed } = await changeStanding(identityHash, async (before) => {
    if (before.device) {
      checkIsRepeat(before.device, device)
      return { after: before }
    }
    // Running an old import again must not bring back what has since been turned away.
    if (before.marked)
      throw new Refusal('conflict', 'this identity was decommissioned or dismissed here: preauthorize it instead')
    const [holder = identityHash] = await identityHashesOf([device.id])
    if (holder !== identityHash) throw new Refusal('conflict', 'another device has this id')
    const marked = statusOf(device) === 'noauth' || device.authSets.some(({ status }) => status === 'rejected')
    const after = { device, marked }
    await checkDeviceLimit(before, after)
    return { after, alongWith: [auditWrite(by, deviceEvent('device.import', device, { status: statusOf(device) }))] }
  })
  return changed
}
