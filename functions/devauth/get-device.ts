import { readDevice } from '../../lib/devices/read.js'
import { json } from '../../lib/http/reply.js'
import { endpoint } from '../mender.js'
import { deviceShape, deviceToWire } from './wire.js'

export const handler = endpoint(
  {
    route: 'GET /api/management/v2/devauth/devices/{id}',
    summary: 'Read a device',
    caller: 'viewer',
    uses: { devices: 'read' },
    replies: { 200: deviceShape },
    refuses: ['not_found'],
  },
  async ({ params }) => json(deviceToWire(await readDevice(params.id))),
)
