import { readFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { expect, it } from 'vitest'
import { breaks, currentSurface } from './surface.js'

const RELEASED = fileURLToPath(new URL('fixtures/surface.txt', import.meta.url))
const current = currentSurface()

it('keeps every route, field, setting, flag and export that has been released', async () => {
  expect(breaks(readFileSync(RELEASED, 'utf8').split('\n').filter(Boolean), current)).toEqual([])
  // Only an addition gets this far, so `vitest -u` can never record a break.
  await expect(`${current.join('\n')}\n`).toMatchFileSnapshot(RELEASED)
})

it('tells a break from an addition', () => {
  const users = 'POST /api/management/v1/useradm/users'
  const demands = [
    `${users} body.phone required`,
    `${users} query.tenant required`,
    'settings.stage required',
    'fleetauth serve --port required',
  ]
  const additions = [
    `${users} body.phone is string`,
    `${users} body.address.street required`,
    'POST /new body required',
  ]
  expect(breaks(current, [...current, ...additions])).toEqual([])
  expect(breaks(current, [...current, ...demands])).toHaveLength(demands.length)
  expect(
    breaks(
      current,
      current.filter((fact) => !fact.startsWith('settings.issuer is')),
    ),
  ).toEqual(['gone: settings.issuer is string'])
})

it('has every setting in the manual', () => {
  const manual = ['settings', 'clawio'].map((page) => readFileSync(`docs/${page}.md`, 'utf8')).join()
  const names = current.flatMap((fact) => /^settings\S*\.(\w+) is /.exec(fact)?.[1] ?? [])
  expect(names.filter((name) => !new RegExp(`[\`."]${name}[\`."]`).test(manual))).toEqual([])
})
