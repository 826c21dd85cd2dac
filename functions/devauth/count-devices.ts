import * as z from 'zod/mini'
import { countDevices } from '../../lib/devices/counts.js'
import { json } from '../../lib/http/reply.js'
import { endpoint } from '../mender.js'
import { deviceStatusField } from './wire.js'

export const handler = endpoint(
  {
    route: 'GET /api/management/v2/devauth/devices/count',
    summary: 'Count the devices, or those with one status',
    caller: 'viewer',
    uses: { devices: 'read' },
    query: z.object({ status: z.optional(deviceStatusField) }),
    replies: { 200: z.object({ count: z.int() }) },
  },
  async ({ query: { status } }) => {
    const counts = await countDevices()
    return json({ count: status ? counts[status] : Object.values(counts).reduce((sum, count) => sum + count) })
  },
)
