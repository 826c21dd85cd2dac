import { expect, it } from 'vitest'
import {
  claimsOf,
  deviceTokenStatus,
  dumbLogIn,
  enrolmentToken,
  firstAdmin,
  logIn,
  OWN,
  type Person,
  personalToken,
  USERADM,
  userTokenStatus,
} from '../support/api.js'
import { TestDevice } from '../support/device.js'
import { useHost } from '../support/host.js'
import { must } from '../support/http.js'

let admin: Person
const device = new TestDevice()
const host = useHost({}, async (host) => {
  admin = await firstAdmin(host)
  await device.admit(host, admin)
})

it('keeps ended tokens ended after a restore, with tokensNotBefore', async () => {
  const [deviceToken, script, dumb] = [
    await device.token(host),
    await personalToken(host, admin),
    await dumbLogIn(host, admin.email),
  ]
  const { token: tenant_token } = await enrolmentToken(host, admin)
  const backup = await host.backUp()
  await must(202, host.call(`POST ${USERADM}/auth/logout`, { token: script }))
  await host.restore(backup)
  expect(await userTokenStatus(host, script)).toBe(200)

  host.advance(2)
  await host.restart({ tokensNotBefore: new Date(Date.now()).toISOString() })
  host.advance(2)
  expect([
    await deviceTokenStatus(host, deviceToken),
    await userTokenStatus(host, script),
    await userTokenStatus(host, admin.token),
  ]).toEqual([401, 401, 401])
  await must(401, host.call('POST /api/auth/refresh', { json: dumb }))
  await must(401, new TestDevice().ask(host, { tenant_token }))

  const again = await logIn(host, admin.email)
  for (const path of [`${USERADM}/settings/tokens`, `${OWN}/enrolment-tokens`])
    expect((await host.call(`GET ${path}`, again)).json).toEqual([])
  expect(await deviceTokenStatus(host, await device.token(host))).toBe(200)
})

it('ends no token when the issuer changes', async () => {
  await host.restart({ issuer: 'Mender' })
  expect([await userTokenStatus(host, admin.token), claimsOf(await device.token(host)).iss]).toEqual([200, 'Mender'])
})

// It comes last, as it leaves the seeded tokens without their key.
it('rotates the signing key with no valid token failing, and ends the old key’s tokens once that key is removed', async () => {
  const published = async () => (await host.call('GET /.well-known/jwks.json')).json.keys.map(({ kid }) => kid)
  const kidOf = (token) => claimsOf(token, 0).kid
  const old = await device.token(host)
  const nextIsPublished = { signingKeys: ['1', '2'], signWith: '1' }

  await host.restart(nextIsPublished)
  expect([(await published()).length, kidOf(await device.token(host))]).toEqual([2, kidOf(old)])

  await host.restart({ ...nextIsPublished, signWith: '2' })
  const fresh = await device.token(host)
  const statuses = async () => [await deviceTokenStatus(host, old), await deviceTokenStatus(host, fresh)]
  expect([await published(), await statuses()]).toEqual([
    [kidOf(old), kidOf(fresh)],
    [200, 200],
  ])

  // What a function that has not been updated yet makes of the new key's tokens.
  await host.restart(nextIsPublished)
  expect(await statuses()).toEqual([200, 200])

  await host.restart({ signingKeys: ['2'] })
  expect([await published(), await statuses()]).toEqual([[kidOf(fresh)], [401, 200]])
  await host.restart({ signingKeys: ['1', '2'], signWith: '2' })
  expect(await statuses()).toEqual([401, 200])
})
