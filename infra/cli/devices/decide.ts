import { type BatchRow, type RowResult, sendInBatches } from '../../../lib/fleet-file/upload.js'
import { isId } from '../../../lib/ids.js'
import { listDevices, type WireDevice } from '../api/devices.js'
import { DEVICES, OWN } from '../api/paths.js'
import { jsonOf, succeeded } from '../api/server.js'
import { openSession, type Session } from '../api/session.js'
import { EXIT, Failure } from '../failure.js'
import type { GlobalOptions } from '../options.js'
import { type ReportedRow, reportRows } from '../terminal/row-report.js'
import type { Terminal } from '../terminal/terminal.js'

type Verdict = 'accepted' | 'rejected'
type AuthSet = WireDevice['auth_sets'][number]
/** A device, or why a name did not lead to one. */
type Found = WireDevice | string

interface DecideOptions extends GlobalOptions {
  allPending?: boolean
  authSet?: string
}

/** An id wins over an identity value, which any stranger's device may claim. */
async function find(session: Session, name: string): Promise<Found> {
  const byId = isId(name) ? await session.send(`GET ${DEVICES}/${name}`) : undefined
  const device = byId && byId.status !== 404 && name !== 'search' ? jsonOf<WireDevice>(byId) : undefined
  if (device && device.id === name) return device
  let match: WireDevice | undefined
  for await (const next of listDevices(session, { value: name })) {
    if (match) return 'several devices have this identity value: name one by its id'
    match = next
  }
  return match ?? 'no device has this id or identity value'
}

/** The keys that a verdict on the whole device is about, or why a person must choose. */
function keysFor({ auth_sets: sets, status }: WireDevice, verdict: Verdict): AuthSet[] | string {
  if (sets.length === 0) return 'it has no key'
  if (verdict === 'rejected') return sets
  const pending = sets.filter((set) => set.status === 'pending')
  if (status === 'accepted' && pending.length > 0) {
    return 'it is accepted, and its new key may be an impostor’s: to replace the key, name it with --auth-set'
  }
  const candidates = sets.filter((set) => set.status === status)
  return candidates.length === 1 ? candidates : 'it has several keys: name one with --auth-set'
}

/** The API does not reject a preauthorized key, and left alone it would still let the device in. */
function statusFor(set: AuthSet, verdict: Verdict): Verdict | 'dismissed' {
  return verdict === 'rejected' && set.status === 'preauthorized' ? 'dismissed' : verdict
}

/** One result for each device: that of a key that failed, else that of one that changed. */
async function* decideAll(
  session: Session,
  devices: AsyncIterable<Found>,
  verdict: Verdict,
): AsyncGenerator<RowResult> {
  const ids = new Map<number, string>()
  async function* decisions(): AsyncGenerator<BatchRow> {
    let row = 0
    for await (const device of devices) {
      row++
      if (typeof device === 'string') {
        yield { row, error: device }
        continue
      }
      ids.set(row, device.id)
      const sets = keysFor(device, verdict)
      for (const set of typeof sets === 'string' ? [] : sets) {
        const json = JSON.stringify({ device_id: device.id, auth_set_id: set.id, status: statusFor(set, verdict) })
        yield { row, path: `${OWN}/devices/decisions`, json }
      }
      if (typeof sets === 'string') yield { row, error: sets }
    }
  }
  let held: RowResult | undefined
  for await (const result of sendInBatches(decisions(), session.post)) {
    if (held && held.row !== result.row) {
      ids.delete(held.row)
      yield held
    }
    const isKept = held?.row === result.row && (held.result === 'failed' || result.result === 'unchanged')
    if (!isKept) held = { ...result, id: ids.get(result.row) }
  }
  if (held) yield held
}

/** The one way to replace an accepted key. */
async function* decideKey(session: Session, name: string, setId: string, verdict: Verdict): AsyncGenerator<RowResult> {
  const device = await find(session, name)
  if (typeof device === 'string') throw new Error(`${name}: ${device}`)
  const set = device.auth_sets.find(({ id }) => id === setId)
  if (!set) throw new Error(`${name} has no auth set ${setId}`)
  const path = `${DEVICES}/${device.id}/auth/${set.id}`
  const status = statusFor(set, verdict)
  const body = JSON.stringify({ status })
  succeeded(
    await (status === 'dismissed' ? session.send(`DELETE ${path}`) : session.send(`PUT ${path}/status`, { body })),
  )
  yield { row: 1, result: set.status === verdict ? 'unchanged' : 'applied', id: device.id }
}

export function decide(terminal: Terminal, verdict: Verdict, names: string[], options: DecideOptions): Promise<void> {
  const { allPending = false, authSet, json } = options
  if (allPending === names.length > 0) throw new Failure('name devices, or give --all-pending instead', EXIT.usage)
  if (authSet !== undefined && names.length > 1) throw new Failure('--auth-set takes one device', EXIT.usage)
  const session = openSession(options, terminal)
  async function* named(): AsyncGenerator<Found> {
    for (const name of names) yield await find(session, name.trim())
  }
  const results =
    authSet === undefined
      ? decideAll(session, allPending ? listDevices(session, { status: 'pending' }) : named(), verdict)
      : decideKey(session, String(names[0]).trim(), authSet, verdict)
  const label = ({ row, id }: ReportedRow): string => names[row - 1] ?? String(id)
  return reportRows(terminal, results, { json, applied: verdict, label })
}
