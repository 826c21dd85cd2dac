import { describe, expect, it } from 'vitest'
import { addUser, firstAdmin, type Person, USERADM, USERS } from '../../support/api.js'
import { useHost } from '../../support/host.js'
import { must, statusesOf, times } from '../../support/http.js'

let admin: Person
let viewer: Person
const host = useHost({}, async (host) => {
  admin = await firstAdmin(host)
  viewer = await addUser(host, admin, 'viewer')
})

describe.each([`${USERADM}/settings`, `${USERADM}/settings/me`])('%s', (path) => {
  const read = () => host.call(`GET ${path}`, admin)
  const save = (json, etag?) => host.call(`POST ${path}`, { ...admin, json, headers: etag && { 'if-match': etag } })

  it('starts empty, is replaced whole, and drops Mender’s own fields', async () => {
    const { json, headers } = await read()
    expect([json, headers.etag]).toEqual([{}, undefined])
    await must(201, save({ old: 1 }, 'nothing is stored yet'))
    await must(201, save({ theme: 'dark', columns: [{ key: '' }], _id: 1, etag: 2, user_id: 3, tenant_id: 4 }))
    expect((await read()).json).toEqual({ theme: 'dark', columns: [{ key: '' }] })
  })

  it('lets one of many writers with the same ETag win', async () => {
    await save({ n: -1 })
    const { etag } = (await read()).headers
    expect(statusesOf(await times(8, (n) => save({ n }, n % 2 ? etag : `"${etag}"`)))).toEqual({ 201: 1, 412: 7 })
    expect((await read()).headers.etag).not.toBe(etag)
  })

  it('refuses what passes a limit', async () => {
    const keys = (count, value = 1) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`k${n}`, value]))
    for (const json of [[], keys(1025), { ['k'.repeat(129)]: 1 }, { long: 'x'.repeat(4097) }])
      expect((await save(json)).status).toBe(400)
    expect((await save(keys(100, 'x'.repeat(4096)))).status).toBe(413)
    expect((await read()).json).toEqual({})
  })
})

it('shares one document, keeps one for each user, and deletes that with the user', async () => {
  await must(201, host.call(`POST ${USERADM}/settings`, { ...admin, json: { shared: true } }))
  await must(201, host.call(`POST ${USERADM}/settings/me`, { ...viewer, json: { mine: true } }))
  expect((await host.call(`GET ${USERADM}/settings`, viewer)).json).toEqual({ shared: true })
  expect((await host.call(`GET ${USERADM}/settings/me`, admin)).json).toEqual({})
  expect(await host.items('preferences#')).toHaveLength(1)
  await must(204, host.call(`DELETE ${USERS}/${viewer.id}`, admin))
  expect(await host.items('preferences#')).toEqual([])
})
