import { randomUUID } from 'node:crypto'
import { Refusal } from '../errors.js'
import { randomId } from '../ids.js'
import {
  type AuthSet,
  type AuthSetStatus,
  acceptedKey,
  type Device,
  MAX_AUTH_SETS,
  type Standing,
  setWithKey,
  statusOf,
} from './device.js'
import type { Identity } from './identity.js'

// Each rule gives the next standing, or the very one it was given when nothing changes.

export type Decision = Exclude<AuthSetStatus, 'preauthorized'>
export type Known = Standing & { device: Device }

const MAX_REVOKED = 32

export function blankDevice(identity: Identity): Device {
  const now = Date.now()
  return { id: randomUUID(), identity, authSets: [], epoch: randomId(), revoked: [], createdAt: now, updatedAt: now }
}

function withNewEpoch(device: Device): Device {
  return { ...device, epoch: randomId(), revoked: [] }
}

/** Every change of auth sets goes through here, so a change of accepted key always ends the device's tokens. */
function withAuthSets(device: Device, authSets: AuthSet[]): Device {
  const next = { ...device, authSets, updatedAt: Date.now() }
  return acceptedKey(next) === acceptedKey(device) ? next : withNewEpoch(next)
}

function withStatus(device: Device, chosen: AuthSet, status: AuthSetStatus): Device {
  const next = (set: AuthSet): AuthSet => {
    if (set.id === chosen.id) return { ...set, status }
    return status === 'accepted' && set.status === 'accepted' ? { ...set, status: 'rejected' } : set
  }
  return withAuthSets(device, device.authSets.map(next))
}

/** Makes room if need be. Gives `undefined` when every set is accepted or preauthorized. */
function withNewKey(device: Device, spki: string, status: AuthSetStatus): Device | undefined {
  let kept = device.authSets
  if (kept.length >= MAX_AUTH_SETS) {
    const displaced = kept.find((set) => set.status === 'pending') ?? kept.find((set) => set.status === 'rejected')
    if (!displaced) return undefined
    kept = kept.filter((set) => set !== displaced)
  }
  return withAuthSets(device, [...kept, { id: randomUUID(), spki, status, createdAt: Date.now() }])
}

/** A device asks with this key. An unknown key is recorded; a preauthorized one is accepted. */
export function request(standing: Standing, identity: Identity, spki: string): Standing {
  const device = standing.device ?? blankDevice(identity)
  const set = setWithKey(device, spki)
  if (set)
    return set.status === 'preauthorized' ? { ...standing, device: withStatus(device, set, 'accepted') } : standing
  const next = withNewKey(device, spki, 'pending')
  return next ? { ...standing, device: next } : standing
}

/** A device asks with a valid enrolment token. Only a new identity, or one pending on this key alone, is admitted. */
export function enrol(standing: Standing, identity: Identity, spki: string): Standing {
  if (standing.marked) return standing
  const device = standing.device ?? withNewKey(blankDevice(identity), spki, 'pending')
  const [only, ...others] = device?.authSets ?? []
  if (!device || only?.spki !== spki || only.status !== 'pending' || others.length > 0) return standing
  return { ...standing, device: withStatus(device, only, 'accepted') }
}

export function decide(standing: Known, set: AuthSet, status: Decision): Standing {
  if (set.status === 'preauthorized') {
    throw new Refusal('invalid', 'a preauthorized auth set cannot be given another status: dismiss it instead')
  }
  if (set.status === status) return standing
  // Putting an accepted key back to pending is a person's no as well: an enrolment token must not undo it.
  return { device: withStatus(standing.device, set, status), marked: standing.marked || status !== 'accepted' }
}

/** The device stays and may ask again, unless it was only ever preauthorized. */
export function dismiss({ device }: Known, set: AuthSet): Standing {
  const rest = device.authSets.filter(({ id }) => id !== set.id)
  return {
    device: rest.length === 0 && set.status === 'preauthorized' ? undefined : withAuthSets(device, rest),
    marked: true,
  }
}

export function decommission(): Standing {
  return { marked: true }
}

/** The key is accepted at its first request. A key that is accepted already stays so. */
export function preauthorize(standing: Standing, identity: Identity, spki: string): Standing {
  const device = standing.device ?? blankDevice(identity)
  const set = setWithKey(device, spki)
  if (set?.status === 'accepted' || set?.status === 'preauthorized') return standing
  const next = set ? withStatus(device, set, 'preauthorized') : withNewKey(device, spki, 'preauthorized')
  if (!next)
    throw new Refusal('limit_reached', `the device has ${MAX_AUTH_SETS} accepted or preauthorized keys: dismiss one`)
  return { ...standing, device: next }
}

export function isTokenLive(device: Device | undefined, epoch: string, nonce: string): device is Device {
  return device?.epoch === epoch && acceptedKey(device) !== undefined && !device.revoked.includes(nonce)
}

/** The list is bounded: once it is full, all the device's tokens end, and it simply asks for a new one. */
export function revoke(standing: Known, nonce: string): Standing {
  const { device } = standing
  const next =
    device.revoked.length < MAX_REVOKED ? { ...device, revoked: [...device.revoked, nonce] } : withNewEpoch(device)
  return { ...standing, device: next }
}

/** Forgets a pending device whose keys all came before `time`. It leaves no mark, and it keeps any rejection. */
export function purge(standing: Standing, time: number): Standing {
  const { device } = standing
  if (!device || statusOf(device) !== 'pending') return standing
  if (device.authSets.some((set) => set.status === 'pending' && set.createdAt > time)) return standing
  const rejected = device.authSets.filter((set) => set.status !== 'pending')
  return { ...standing, device: rejected.length > 0 ? withAuthSets(device, rejected) : undefined }
}
