import { expect, it } from 'vitest'
import { addUser, firstAdmin, type Person, USERS, userTokenStatus } from '../../support/api.js'
import { useHost } from '../../support/host.js'
import { must } from '../../support/http.js'
import { eventually, Tab, useConsole } from './tab.js'

let admin: Person
let operator: Person
const host = useHost({}, async () => {
  admin = await firstAdmin(host)
  operator = await addUser(host, admin, 'operator')
})
const open = useConsole(host)

const PAST_ACCESS_TOKEN = 2 * 3600

it('logs in at the page that was asked for, stays so through a reload, and logs out on the server too', async () => {
  const tab = await open('/users')
  await tab.logIn(admin.email, 'not the password')
  await tab.sees('The name or the password is wrong.')
  expect(await tab.faults()).toEqual([])
  await tab.logIn(admin.email)
  await tab.sees('2 users')
  await tab.page.reload()
  await tab.sees('2 users')

  const [token] = (await tab.savedLogin()).split(' ')
  await tab.button('Log out').click()
  await tab.button('Log in').waitFor()
  expect([await tab.savedLogin(), await userTokenStatus(host, token)]).toEqual([null, 401])
})

it('keeps two tabs logged in through refreshes, and logs both out', async () => {
  const first = await open('/users', { as: admin })
  const second = new Tab(await first.page.context().newPage(), host.url)
  await second.go('/users')
  for (let round = 0; round < 2; round++) {
    await Promise.all([first.sees('2 users'), second.sees('2 users')])
    const before = await first.savedLogin()
    host.advance(PAST_ACCESS_TOKEN)
    await Promise.all([first.page.reload(), second.page.reload()])
    await Promise.all([first.sees('2 users'), second.sees('2 users')])
    expect(await first.savedLogin()).not.toBe(before)
  }
  await first.button('Log out').click()
  await second.button('Log in').waitFor()
})

it.each([503, 429])('logs nobody out when a refresh gets a %i', async (status) => {
  const tab = await open('/account', { as: admin })
  await tab.sees('No personal tokens')
  const login = await tab.savedLogin()
  await tab.page.route('**/api/auth/refresh', (route) => route.fulfill({ status, json: { message: 'Not just now' } }))
  host.advance(PAST_ACCESS_TOKEN)
  await tab.page.reload()
  await tab.sees('Not just now.')
  expect(await tab.savedLogin()).toBe(login)

  await tab.page.unrouteAll()
  await tab.button('Try again').click()
  await tab.sees('No personal tokens')
})

it('follows a change of role, and says so when the login has ended', async () => {
  const change = (json) => must(204, host.call(`PUT ${USERS}/${operator.id}`, { token: admin.token, json }))
  const tab = await open('/enrolment', { as: operator })
  await tab.button('New token').click()
  await change({ role: 'viewer' })
  await tab.poll()
  await tab.sees('This page needs the role operator')
  await eventually(() => tab.page.getByRole('dialog').count()).toBe(0)

  await change({ disabled: true })
  await tab.sees('Your login has ended.')
  expect(await tab.savedLogin()).toBeNull()
})
