import * as z from 'zod/mini'
import { Refusal } from '../../lib/errors.js'
import { json } from '../../lib/http/reply.js'
import { settings } from '../../lib/settings/current.js'
import { endpoint } from '../mender.js'

export const handler = endpoint(
  {
    route: 'GET /api/management/v2/devauth/limits/{name}',
    summary: 'Read `max_devices`, the limit on accepted devices. -1 is no limit',
    caller: 'viewer',
    replies: { 200: z.object({ limit: z.int() }) },
    refuses: ['invalid'],
  },
  async ({ params }) => {
    if (params.name !== 'max_devices') throw new Refusal('invalid', 'the only limit is max_devices')
    return json({ limit: settings().maxDevices ?? -1 })
  },
)
