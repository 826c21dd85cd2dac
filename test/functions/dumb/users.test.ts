import { expect, it } from 'vitest'
import {
  dumbLogIn,
  GETTOKEN,
  LOGIN,
  logIn,
  PASSWORD,
  personalToken,
  USERS,
  userTokenStatus,
} from '../../support/api.js'
import { useHost } from '../../support/host.js'
import { must } from '../../support/http.js'

let token: string
const host = useHost({}, async (host) => {
  token = (await host.call('POST /api/auth/setup', { json: { username: 'admin', password: PASSWORD } })).json
    .access_token
})
const create = (username, more = {}) =>
  host.call('POST /api/auth/users', { token, json: { username, password: PASSWORD, ...more } })
const setDisabled = (name, disabled) =>
  host.call(`PUT /api/auth/users/${encodeURIComponent(name)}`, { token, json: { disabled } })
const remove = (name) => host.call(`DELETE /api/auth/users/${encodeURIComponent(name)}`, { token })
const reply = async (pending) => {
  const { status, json } = await pending
  return [status, json]
}

it.each(['readonly', 'Zoë O’Neil+ops@home'])('creates, disables, lists and deletes %s', async (username) => {
  expect(await reply(create(username))).toEqual([200, { message: 'User created successfully', username }])
  expect(await reply(setDisabled(username.toUpperCase(), true))).toEqual([
    200,
    { message: 'User updated successfully', username, disabled: true },
  ])
  expect((await host.call('GET /api/auth/users', { token })).json).toEqual({
    users: [
      { username: 'admin', disabled: false },
      { username, disabled: true },
    ],
  })
  expect(await reply(remove(username))).toEqual([200, { message: 'User deleted successfully' }])
})

it('gives the specification’s errors', async () => {
  await create('viewer', { role: 'viewer' })
  expect(await reply(create('ADMIN'))).toEqual([400, { detail: 'Username already exists' }])
  expect(await reply(setDisabled('admin', true))).toEqual([400, { detail: 'Cannot disable the last active user' }])
  expect(await reply(remove('admin'))).toEqual([400, { detail: 'Cannot delete the last active user' }])
  for (const pending of [setDisabled('nobody', true), remove('nobody')])
    expect(await reply(pending)).toEqual([404, { detail: 'User not found' }])
  expect((await setDisabled('viewer', 'yes')).status).toBe(422)
})

it.each([['ab'], ['a/b'], ['50%'], ['a:b'], ['new\nline'], ['fine', { password: 'short' }]])(
  'answers 422 to %j %j',
  async (name, more = {}) => {
    expect(await reply(create(name, more))).toEqual([
      422,
      { detail: expect.stringMatching(/^Invalid username or password format: /) },
    ])
  },
)

it('lets a user made through either API log in through all three', async () => {
  await must(200, create('from dumb'))
  await must(201, host.call(`POST ${USERS}`, { token, json: { email: 'from@mender.example', password: PASSWORD } }))
  for (const name of ['from dumb', 'from@mender.example']) {
    const tokens = [(await logIn(host, name)).token, (await dumbLogIn(host, name)).access_token]
    for (const each of tokens) expect(await userTokenStatus(host, each)).toBe(200)
    await must(201, host.call(GETTOKEN, { json: { eppn: name, password: PASSWORD, authid: 'useradm' } }))
  }
})

it('stops a disabled user on every route at once, and revives no token when they are enabled', async () => {
  await create('sam')
  const [mender, dumb] = [await logIn(host, 'sam'), await dumbLogIn(host, 'sam')]
  const held = [mender.token, dumb.access_token, await personalToken(host, mender)]
  await must(200, setDisabled('sam', true))

  const forbidden = [403, { detail: 'User account is disabled' }]
  const dumbLogin = (password) => host.call('POST /api/auth/login', { json: { username: 'sam', password } })
  expect(await reply(dumbLogin(PASSWORD))).toEqual(forbidden)
  expect((await dumbLogin('not the password')).status).toBe(401)
  expect((await host.call(LOGIN, { basic: ['sam', PASSWORD] })).status).toBe(401)
  expect((await host.call(GETTOKEN, { json: { eppn: 'sam', password: PASSWORD } })).status).toBe(400)
  expect((await host.call('POST /api/auth/refresh', { json: dumb })).status).toBe(401)
  for (const each of held) {
    expect(await reply(host.call('GET /api/auth/users', { token: each }))).toEqual(forbidden)
    expect((await host.call(`GET ${USERS}`, { token: each })).status).toBe(401)
    expect((await host.call('POST /api/auth/verify', { json: { token: each } })).json.valid).toBe(false)
  }

  await must(200, setDisabled('sam', false))
  for (const each of held) expect(await userTokenStatus(host, each)).toBe(401)
  await logIn(host, 'sam')
})
