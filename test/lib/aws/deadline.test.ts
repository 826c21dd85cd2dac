import { expect, it } from 'vitest'
import { firstAdmin } from '../../support/api.js'
import { TestDevice } from '../../support/device.js'
import { useHost } from '../../support/host.js'

const host = useHost()

it('writes nothing once a request is past its deadline', async () => {
  const [admin, device] = [await firstAdmin(host), new TestDevice()]
  await device.ask(host)
  host.intercept = (call, proceed) => {
    if (call.operation === 'GetItem') host.advance(30)
    return proceed(call)
  }
  expect((await device.decide(host, admin, 'accepted')).status).toBe(503)
  expect((await device.record(host, admin)).device.status).toBe('pending')
})
