import fc from 'fast-check'
import { expect, it } from 'vitest'
import {
  claimsOf,
  countsOf,
  DEVAUTH,
  DEVICES,
  deviceTokenStatus,
  enrolmentToken,
  firstAdmin,
  listDevices,
  OWN,
  type Person,
} from '../support/api.js'
import { TestDevice } from '../support/device.js'
import { useHost } from '../support/host.js'

// Random rounds of up to three operations at once run against the service. Each round's answers and the state
// that it leaves must be those of the model below, for some order of the round's operations.

let admin: Person
let tenant_token: string
const host = useHost({}, async (host) => {
  admin = await firstAdmin(host)
  tenant_token = (await enrolmentToken(host, admin, 1_000_000)).token
})

const KEYS = [0, 1].map((n) => [0, 1, 2].map(() => new TestDevice({ sn: `unit-${n}` })))
const RANKS = ['accepted', 'preauthorized', 'pending', 'rejected']

/** One identity. `born` and each set's `since` stand for ids: they change when the device or the set is made anew. */
interface Unit {
  born?: number
  sets: Record<number, { status: string; since: number }>
  marked: boolean
  /** Goes up whenever the accepted key changes. */
  epoch: number
  clock: number
}

const acceptedKey = (unit: Unit) => Object.keys(unit.sets).find((key) => unit.sets[key].status === 'accepted')

function give(unit: Unit, key: number, status: string) {
  unit.born ??= ++unit.clock
  if (status === 'accepted' && acceptedKey(unit)) unit.sets[acceptedKey(unit)].status = 'rejected'
  unit.sets[key] = { status, since: unit.sets[key]?.since ?? ++unit.clock }
}

/** Changes the unit, and gives the status. `seen` is the unit as it was when the operator looked up its ids. */
function step(unit: Unit, { kind, key }, seen: Unit): number {
  const set = unit.sets[key]
  const isFound = set !== undefined && set.since === seen.sets[key]?.since
  if (kind === 'ask' || kind === 'enrol') {
    const isAlone = unit.born === undefined || (set?.status === 'pending' && Object.keys(unit.sets).length === 1)
    if (set?.status === 'preauthorized' || (kind === 'enrol' && isAlone && !unit.marked)) give(unit, key, 'accepted')
    else if (!set) give(unit, key, 'pending')
    return unit.sets[key].status === 'accepted' ? 200 : 401
  }
  if (kind === 'force') {
    if (set?.status !== 'accepted') give(unit, key, 'preauthorized')
    return 201
  }
  if (kind === 'decommission') {
    if (unit.born === undefined || unit.born !== seen.born) return 404
    Object.assign(unit, { born: undefined, sets: {}, marked: true })
    return 204
  }
  if (!isFound) return 404
  if (kind === 'dismiss') {
    delete unit.sets[key]
    unit.marked = true
    if (set.status === 'preauthorized' && Object.keys(unit.sets).length === 0) unit.born = undefined
    return 204
  }
  if (set.status === 'preauthorized') return 400
  if (set.status !== kind) {
    give(unit, key, kind)
    unit.marked ||= kind !== 'accepted'
  }
  return 204
}

function orders(items) {
  return items.length < 2
    ? [items]
    : items.flatMap((item, n) => orders(items.toSpliced(n, 1)).map((rest) => [item, ...rest]))
}

/** Every way in which the model can run a round: its state afterwards, its answers, and the tokens then held. */
function outcomes(world, round) {
  return orders([...round.keys()]).map((order) => {
    const { units, tokens } = structuredClone(world)
    const [statuses, issued] = [[], []]
    for (const n of order) {
      const operation = round[n]
      const unit = units[operation.unit]
      if (operation.kind === 'revoke') {
        const held = tokens.at(-1)
        statuses[n] = held && held.epoch === units[held.unit].epoch ? 204 : 404
        if (held) held.epoch = -1
        continue
      }
      const before = acceptedKey(unit)
      statuses[n] = step(unit, operation, world.units[operation.unit])
      if (acceptedKey(unit) !== before) unit.epoch++
      if (statuses[n] === 200) issued[n] = { unit: operation.unit, epoch: unit.epoch }
    }
    return { units, statuses, tokens: [...tokens, ...issued.filter(Boolean)] }
  })
}

function perform({ kind, unit, key }, devices, tokens) {
  const device = KEYS[unit][key]
  const record = devices.find((it) => it.identity_data.sn === device.identity.sn)
  const path = `${DEVICES}/${record?.id}`
  const setPath = `${path}/auth/${record?.auth_sets.find(({ pubkey }) => pubkey === device.pubkey)?.id}`
  if (kind === 'ask' || kind === 'enrol') return device.ask(host, kind === 'enrol' ? { tenant_token } : {})
  if (kind === 'force')
    return host.call(`POST ${DEVICES}`, { ...admin, json: { ...device.preauthorization, force: true } })
  if (kind === 'revoke')
    return host.call(`DELETE ${DEVAUTH}/tokens/${tokens.length ? claimsOf(tokens.at(-1)).jti : 'none'}`, admin)
  if (kind === 'dismiss' || kind === 'decommission')
    return host.call(`DELETE ${kind === 'dismiss' ? setPath : path}`, admin)
  return host.call(`PUT ${setPath}/status`, { ...admin, json: { status: kind } })
}

/** Each identity's statuses by key, or `null` if it has no device. */
function observe(devices) {
  return KEYS.map((keys) => {
    const record = devices.find((it) => it.identity_data.sn === keys[0].identity.sn)
    return record
      ? keys.map((key) => record.auth_sets.find(({ pubkey }) => pubkey === key.pubkey)?.status ?? null)
      : null
  })
}

function predict({ units, tokens, statuses }) {
  return {
    statuses,
    sets: units.map((unit) =>
      unit.born === undefined ? null : [0, 1, 2].map((key) => unit.sets[key]?.status ?? null),
    ),
    live: tokens.map((held) => held.epoch === units[held.unit].epoch),
  }
}

async function checkBooks(devices) {
  const counts = { accepted: 0, noauth: 0, pending: 0, preauthorized: 0, rejected: 0 }
  for (const { status, auth_sets } of devices) {
    expect(status).toBe(RANKS.find((rank) => auth_sets.some((set) => set.status === rank)) ?? 'noauth')
    expect(auth_sets.filter((set) => set.status === 'accepted').length).toBeLessThan(2)
    counts[status]++
  }
  expect(await countsOf(host, admin)).toEqual(counts)
  for (const [{ identity }] of KEYS) {
    const { json } = await host.call(`GET ${OWN}/devices?value=${identity.sn}`, admin)
    expect(json).toEqual(devices.filter((it) => it.identity_data.sn === identity.sn))
  }
}

const operation = fc.record({
  kind: fc.constantFrom(
    ...'ask ask ask ask enrol enrol accepted accepted accepted rejected pending force dismiss decommission revoke'.split(
      ' ',
    ),
  ),
  unit: fc.constantFrom(0, 0, 0, 1),
  key: fc.constantFrom(0, 0, 0, 1, 1, 2),
})

it('behaves as the model does, through random and concurrent sequences', async () => {
  const empty = await host.backUp()
  let ended = 0
  const rounds = fc.array(fc.array(operation, { minLength: 1, maxLength: 3 }), { minLength: 14, maxLength: 14 })
  const property = fc.asyncProperty(rounds, async (sequence) => {
    await host.restore(empty)
    // Orders that look alike now may differ later, so every world that fits is kept.
    let worlds = [{ units: KEYS.map(() => ({ sets: {}, marked: false, epoch: 0, clock: 0 })), tokens: [] }]
    let devices = []
    const tokens = []
    for (const round of sequence) {
      const answers = await Promise.all(round.map((it) => perform(it, devices, tokens)))
      tokens.push(...answers.filter(({ status }) => status === 200).map(({ text }) => text))
      devices = await listDevices(host, admin)
      const live = await Promise.all(tokens.map(async (token) => (await deviceTokenStatus(host, token)) === 200))
      const seen = { statuses: answers.map(({ status }) => status), sets: observe(devices), live }

      const possible = worlds.flatMap((world) => outcomes(world, round))
      expect(possible.map(predict)).toContainEqual(seen)
      const fitting = possible.filter((it) => JSON.stringify(predict(it)) === JSON.stringify(seen))
      worlds = [...new Map(fitting.map((it) => [JSON.stringify(it), it])).values()]
      ended += live.filter((it) => !it).length
      await checkBooks(devices)
    }
  })
  await fc.assert(property, { numRuns: Number(process.env.RUNS ?? 12), endOnFailure: true })
  expect(ended, 'checks of ended tokens').toBeGreaterThan(50)
})
