import { expect, it } from 'vitest'
import {
  countsOf,
  DEVAUTH,
  DEVICES,
  enrolmentToken,
  firstAdmin,
  listDevices,
  OWN,
  type Person,
} from '../../support/api.js'
import { TestDevice } from '../../support/device.js'
import { useHost } from '../../support/host.js'
import { must } from '../../support/http.js'

let admin: Person
const accepted = new TestDevice()
const host = useHost({ maxDevices: 2, maxPendingDevices: 3 }, async (host) => {
  admin = await firstAdmin(host)
  await accepted.admit(host, admin)
})
const preauthorize = (device) => must(201, host.call(`POST ${DEVICES}`, { ...admin, json: device.preauthorization }))
const purge = async (older_than) =>
  (await host.call(`POST ${OWN}/devices/purge`, { ...admin, json: { older_than } })).json

it('admits no device past the limit, by any way in, but still rotates a key', async () => {
  await new TestDevice().admit(host, admin)
  const [asking, expected, enrolling] = [new TestDevice(), new TestDevice(), new TestDevice()]
  await Promise.all([asking.ask(host), preauthorize(expected)])
  expect(await asking.decide(host, admin, 'accepted')).toMatchObject({
    status: 422,
    json: { error: expect.stringContaining('limit of 2') },
  })
  expect((await expected.ask(host)).status).toBe(401)
  expect((await enrolling.ask(host, { tenant_token: (await enrolmentToken(host, admin)).token })).status).toBe(401)
  const row = {
    id: 'moved',
    identity_data: { sn: 'moved' },
    auth_sets: [{ pubkey: asking.pubkey, status: 'accepted' }],
  }
  expect((await host.call(`POST ${OWN}/import/devices`, { ...admin, json: [row] })).json.results).toMatchObject([
    { code: 'limit_reached' },
  ])

  await accepted.withNewKey().admit(host, admin)
  expect(await countsOf(host, admin)).toMatchObject({ accepted: 2, preauthorized: 1, pending: 2 })
})

it('stops a flood at the pending limit, and serves known devices regardless', async () => {
  const [waiting, expected] = [new TestDevice(), new TestDevice()]
  await preauthorize(expected)
  for (const device of [waiting, new TestDevice(), new TestDevice()]) await must(401, device.ask(host))
  const before = await listDevices(host, admin)

  const { status, headers, json } = await new TestDevice().ask(host)
  expect([status, headers['retry-after'], json.error]).toEqual([
    429,
    '3600',
    expect.stringContaining('limit of 3 pending'),
  ])
  expect([host.metric('PendingLimitReached'), await listDevices(host, admin)]).toEqual([1, before])
  expect([
    (await waiting.ask(host)).status,
    (await accepted.ask(host)).status,
    (await expected.ask(host)).status,
  ]).toEqual([401, 200, 200])
})

it('purges pending devices by age, and keeps rejections and every other device', async () => {
  const [old, turnedAway, recent] = [new TestDevice(), new TestDevice(), new TestDevice()]
  await Promise.all([old.ask(host), turnedAway.ask(host), accepted.withNewKey().ask(host)])
  await turnedAway.decide(host, admin, 'rejected')
  await turnedAway.withNewKey().ask(host)
  host.advance(3600)
  await recent.ask(host)

  expect([await purge(7200), await purge(1800)]).toEqual([
    { purged: 0, failed: 0 },
    { purged: 2, failed: 0 },
  ])
  expect(await listDevices(host, admin)).toMatchObject([
    { status: 'accepted', auth_sets: [{}, {}] },
    { status: 'pending', identity_data: recent.identity },
    { status: 'rejected', identity_data: turnedAway.identity },
  ])
  expect((await old.ask(host, { tenant_token: (await enrolmentToken(host, admin)).token })).status).toBe(200)
})

it('tells the limit, and -1 when there is none', async () => {
  const limit = (name) => host.call(`GET ${DEVAUTH}/limits/${name}`, admin)
  expect([(await limit('max_devices')).json, (await limit('max_users')).status]).toEqual([{ limit: 2 }, 400])
  await host.restart({})
  expect((await limit('max_devices')).json).toEqual({ limit: -1 })
})
