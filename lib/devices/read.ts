import { queryItems } from '../aws/reads.js'
import { decodeCursor, type Page, type PageRequest, pageOf } from '../cursor.js'
import { Refusal } from '../errors.js'
import { type AuthSet, DEVICE_STATUSES, type Device, type DeviceStatus, statusOf } from './device.js'
import {
  identityHashesOf,
  identityHashOfEntry,
  readDevices,
  type StatusEntry,
  statusQuery,
  type ValueEntry,
  valueQuery,
} from './store.js'

export interface DeviceFilter {
  statuses?: readonly DeviceStatus[] | undefined
  ids?: string[] | undefined
}

/** A place in Mender's order: by status as text, then by id. */
const POSITION = new RegExp(`^(${DEVICE_STATUSES.join('|')}) [\\w-]{1,64}$`)

export function deviceNotFound(): Refusal {
  return new Refusal('not_found', 'device not found')
}

export function authSetOf(device: Device, authSetId: string): AuthSet {
  const set = device.authSets.find(({ id }) => id === authSetId)
  if (!set) throw new Refusal('not_found', 'the device has no auth set with this id')
  return set
}

/** A pointer may be a moment older than the item, which by then may hold a new device with another id. */
async function readByIds(ids: string[]): Promise<Device[]> {
  const devices = await readDevices(await identityHashesOf([...new Set(ids)]))
  return devices.filter((device) => device !== undefined).filter(({ id }) => ids.includes(id))
}

export async function readDevice(id: string): Promise<Device> {
  const [device] = await readByIds([id])
  if (!device) throw deviceNotFound()
  return device
}

async function pageByIds(
  ids: string[],
  statuses: readonly DeviceStatus[],
  after: string,
  skip: number,
  size: number,
): Promise<Page<Device>> {
  const position = (device: Device): string => `${statusOf(device)} ${device.id}`
  const devices = (await readByIds(ids))
    .filter((device) => statuses.includes(statusOf(device)) && position(device) > after)
    .sort((a, b) => (position(a) < position(b) ? -1 : 1))
  return pageOf(devices.slice(skip), size, position)
}

/** The index gives the order and may lag. The devices themselves are read consistently, so none is shown stale. */
export async function listDevices(
  { statuses = DEVICE_STATUSES, ids }: DeviceFilter,
  request: PageRequest,
): Promise<Page<Device>> {
  const after = request.cursor === undefined ? '' : decodeCursor(request.cursor, POSITION)
  const skip = after ? 0 : request.skip
  if (ids) return pageByIds(ids, statuses, after, skip, request.size)

  const [afterStatus = '', afterId] = after.split(' ')
  const queries = DEVICE_STATUSES.filter((status) => statuses.includes(status) && status >= afterStatus).map((status) =>
    statusQuery(status, status === afterStatus ? afterId : undefined),
  )
  const entries = await queryItems<StatusEntry>(queries, { skip, limit: request.size + 1 })
  const page = pageOf(entries, request.size, ({ status, id }) => `${status} ${id}`)
  const devices = await readDevices([...new Set(page.items.map(identityHashOfEntry))])
  return { ...page, items: devices.filter((it) => it !== undefined).filter((it) => statuses.includes(statusOf(it))) }
}

/** Devices that have this as one of their identity's values, in any letter case, in the order of their ids. */
export async function findDevices(value: string, request: PageRequest): Promise<Page<Device>> {
  const after = request.cursor === undefined ? undefined : decodeCursor(request.cursor, /^[\w-]{1,64}$/)
  const stretch = { skip: after ? 0 : request.skip, limit: request.size + 1 }
  const page = pageOf(await queryItems<ValueEntry>([valueQuery(value, after)], stretch), request.size, ({ sk }) => sk)
  const devices = await readDevices(page.items.map(({ identityHash }) => identityHash))
  return { ...page, items: devices.filter((device) => device !== undefined) }
}
