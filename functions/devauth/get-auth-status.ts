import * as z from 'zod/mini'
import { authSetOf, readDevice } from '../../lib/devices/read.js'
import { json } from '../../lib/http/reply.js'
import { endpoint } from '../mender.js'
import { authSetStatusField } from './wire.js'

export const handler = endpoint(
  {
    route: 'GET /api/management/v2/devauth/devices/{id}/auth/{aid}/status',
    summary: 'Read the status of a device’s key',
    caller: 'viewer',
    uses: { devices: 'read' },
    replies: { 200: z.object({ status: authSetStatusField }) },
    refuses: ['not_found'],
  },
  async ({ params }) => json({ status: authSetOf(await readDevice(params.id), params.aid).status }),
)
