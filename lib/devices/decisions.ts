import { type Actor, type AuditDetail, auditWrite } from '../audit/entry.js'
import { Refusal } from '../errors.js'
import { type AuthSet, acceptedKey, type Device, type Standing } from './device.js'
import { checkDeviceLimit } from './limits.js'
import { authSetOf, deviceNotFound } from './read.js'
import * as rules from './rules.js'
import { changeStanding, deviceEvent, identityHashesOf, type Outcome } from './store.js'

export type Verdict = rules.Decision | 'dismissed'

const ACTIONS: Record<Verdict, string> = {
  accepted: 'device.accept',
  rejected: 'device.reject',
  pending: 'device.set-pending',
  dismissed: 'device.dismiss',
}

interface Ruling {
  after: Standing
  detail?: AuditDetail
}

async function changeDevice(
  id: string,
  action: string,
  by: Actor,
  rule: (known: rules.Known) => Ruling,
): Promise<Outcome> {
  const [identityHash] = await identityHashesOf([id])
  if (!identityHash) throw deviceNotFound()
  return changeStanding(identityHash, async (before) => {
    if (before.device?.id !== id) throw deviceNotFound()
    const { after, detail } = rule(before as rules.Known)
    await checkDeviceLimit(before, after)
    return { after, alongWith: [auditWrite(by, deviceEvent(action, before.device, detail))] }
  })
}

function decideOn(
  deviceId: string,
  choose: (device: Device) => AuthSet | undefined,
  verdict: Verdict,
  by: Actor,
): Promise<Outcome> {
  return changeDevice(deviceId, ACTIONS[verdict], by, (known) => {
    const set = choose(known.device)
    if (!set) return { after: known }
    const after = verdict === 'dismissed' ? rules.dismiss(known, set) : rules.decide(known, set, verdict)
    return { after, detail: { auth_set_id: set.id, was: set.status } }
  })
}

export interface Order {
  deviceId: string
  authSetId: string
  verdict: Verdict
  by: Actor
}

export async function decideAuthSet({ deviceId, authSetId, verdict, by }: Order): Promise<void> {
  await decideOn(deviceId, (device) => authSetOf(device, authSetId), verdict, by)
}

/**
 * A decision as one row of a batch. The auth set may go unnamed where there is only one. A second key for an accepted
 * device may be an impostor's, so it is never accepted this way. Gives whether anything changed.
 */
export async function decideInBatch(
  order: Omit<Order, 'authSetId'> & { authSetId?: string | undefined },
): Promise<boolean> {
  const { deviceId, authSetId, verdict, by } = order
  function choose(device: Device): AuthSet | undefined {
    if (authSetId === undefined && device.authSets.length > 1) {
      throw new Refusal('conflict', 'the device has several keys: name one with auth_set_id')
    }
    const wanted = authSetId ?? device.authSets[0]?.id ?? ''
    // What a first run dismissed is gone when the batch is repeated.
    if (verdict === 'dismissed') return device.authSets.find(({ id }) => id === wanted)
    const set = authSetOf(device, wanted)
    if (verdict === 'accepted' && set.status !== 'accepted' && acceptedKey(device)) {
      throw new Refusal('conflict', 'the device already has an accepted key: decide on its second key by itself')
    }
    return set
  }
  return (await decideOn(deviceId, choose, verdict, by)).changed
}

export async function decommissionDevice(id: string, by: Actor): Promise<void> {
  await changeDevice(id, 'device.decommission', by, () => ({ after: rules.decommission() }))
}
