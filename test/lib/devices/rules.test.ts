import fc from 'fast-check'
import { expect, it } from 'vitest'
import { acceptedKey, setWithKey } from '../../../lib/devices/device.js'
import * as rules from '../../../lib/devices/rules.js'
import { orRefusal } from '../../support/refusals.js'

const IDENTITY = '{"sn":"1"}'
const BY_A_DEVICE = ['request', 'enrol']

function apply(standing, [kind, key]) {
  const withKey = { request: rules.request, enrol: rules.enrol, preauthorize: rules.preauthorize }[kind]
  if (withKey) return withKey(standing, IDENTITY, key)
  if (kind === 'purge') return rules.purge(standing, Date.now())
  const set = setWithKey(standing.device, key)
  if (!set) return standing
  if (kind === 'decommission') return rules.decommission()
  return kind === 'dismiss' ? rules.dismiss(standing, set) : rules.decide(standing, set, kind)
}

const kinds = [
  ...Array(12).fill('request'),
  'enrol',
  'enrol',
  'accepted',
  'accepted',
  'rejected',
  'rejected',
  'pending',
  'preauthorize',
  'dismiss',
  'decommission',
  'purge',
]
const steps = fc.array(fc.tuple(fc.constantFrom(...kinds), fc.constantFrom(...'abcdefghijkl')), {
  maxLength: 80,
  size: 'max',
})

it('keeps its invariants through any sequence of steps', () => {
  const property = fc.property(steps, (sequence) => {
    let before = { marked: false }
    const endedEpochs = new Set()
    for (const step of sequence) {
      const after = orRefusal(() => apply(before, step)) ?? before
      const [kind, key] = step
      const [was, sets] = [before.device?.authSets ?? [], after.device?.authSets ?? []]
      const [oldKey, newKey] = [acceptedKey(before.device), acceptedKey(after.device)]

      expect(sets.length <= 8 && new Set(sets.map(({ spki }) => spki)).size === sets.length).toBe(true)
      expect(sets.filter(({ status }) => status === 'accepted').length).toBeLessThan(2)
      expect(after.marked || !before.marked).toBe(true)
      if (oldKey !== newKey && before.device) endedEpochs.add(before.device.epoch)
      expect(endedEpochs.has(after.device?.epoch)).toBe(false)
      if (oldKey && oldKey === newKey) expect(after.device.epoch).toBe(before.device.epoch)

      if (BY_A_DEVICE.includes(kind) && setWithKey(before.device, key)?.status !== 'preauthorized') {
        // By itself, a device can gain nothing but a first, unopposed enrolment.
        if (oldKey !== newKey)
          expect([kind, before.marked, was.every(({ spki }) => spki === key)]).toEqual(['enrol', false, true])
        const displaced = was.filter(({ id }) => !sets.some((set) => set.id === id))
        const due = was.find(({ status }) => status === 'pending') ?? was.find(({ status }) => status === 'rejected')
        if (displaced.length > 0) expect([was.length, displaced]).toEqual([8, [due]])
      }
      before = after
    }
  })
  fc.assert(property, { numRuns: 150 })
})
