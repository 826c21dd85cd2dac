import { once } from 'node:events'
import { createServer } from 'node:http'
import { afterAll, expect, it } from 'vitest'
import { countsOf, DEVICES, firstAdmin, PASSWORD, type Person } from '../../support/api.js'
import { TestDevice } from '../../support/device.js'
import { useHost } from '../../support/host.js'
import { useConsole } from './tab.js'

async function blankSite() {
  const server = createServer((_, response) =>
    response.setHeader('content-type', 'text/html').end('<title>App</title>'),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  afterAll(() => void server.close())
  return `http://127.0.0.1:${server.address().port}`
}

const [allowed, unlisted] = [await blankSite(), await blankSite()]
let admin: Person
const host = useHost({ allowedOrigins: [allowed] }, async () => {
  admin = await firstAdmin(host)
})
const open = useConsole(host)

/** Runs in the page, as another team's app would: logs in, preauthorizes a device and lists the fleet. */
async function useApi({ api, devices, credentials, device }) {
  const post = (path, body, headers = {}) =>
    fetch(api + path, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify(body),
    })
  const { access_token } = await (await post('/api/auth/login', credentials)).json()
  const headers = { authorization: `Bearer ${access_token}` }
  const [created, listed, refused] = [
    await post(devices, device, headers),
    await fetch(api + devices, { headers }),
    await fetch(api + devices),
  ]
  return {
    location: created.headers.get('location'),
    link: listed.headers.get('link'),
    refusal: [refused.status, refused.headers.get('x-men-requestid') === (await refused.json()).request_id],
    unexposed: listed.headers.get('x-content-type-options'),
  }
}

async function callFrom(url: string) {
  const { page } = await open('', { url })
  const credentials = { username: admin.email, password: PASSWORD }
  return page.evaluate(useApi, {
    api: host.url,
    devices: DEVICES,
    credentials,
    device: new TestDevice().preauthorization,
  })
}

it('lets a page on an allowed origin call the API and read the exposed headers', async () => {
  expect(await callFrom(allowed)).toEqual({
    location: expect.stringMatching(`^${DEVICES}/[0-9a-f-]{36}$`),
    link: expect.stringContaining('rel="first"'),
    refusal: [401, true],
    unexposed: null,
  })
})

it('gives a page on any other origin nothing', async () => {
  await expect(callFrom(unlisted)).rejects.toThrow('Failed to fetch')
  expect((await countsOf(host, admin)).preauthorized).toBe(0)
})
