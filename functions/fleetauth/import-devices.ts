import * as z from 'zod/mini'
import { runBatch } from '../../lib/batch.js'
import type { Device } from '../../lib/devices/device.js'
import { importDevice, parseForeignDevice } from '../../lib/devices/import.js'
import { validate } from '../../lib/json/validate.js'
import { identityField } from '../devauth/identity-field.js'
import { authSetStatusField } from '../devauth/wire.js'
import { endpoint } from '../mender.js'
import { batchOf, resultsReply, resultsShape } from './batch-wire.js'
import { foreignTime } from './foreign-time.js'

const menderDevice = z.object({
  id: z.string(),
  identity_data: identityField,
  decommissioning: z.nullish(z.literal(false, 'a device that is being decommissioned is not imported')),
  created_ts: foreignTime,
  updated_ts: foreignTime,
  check_in_time: foreignTime,
  auth_sets: z.nullish(
    z.array(z.object({ id: z.optional(z.string()), pubkey: z.string(), status: authSetStatusField, ts: foreignTime })),
  ),
})

function parse(row: unknown): Device {
  const wire = validate(menderDevice, row, 'the row')
  return parseForeignDevice({
    id: wire.id,
    identity: wire.identity_data,
    authSets: (wire.auth_sets ?? []).map(({ ts, ...set }) => ({ ...set, createdAt: ts })),
    createdAt: wire.created_ts,
    updatedAt: wire.updated_ts,
    checkedInAt: wire.check_in_time,
  })
}

export const handler = endpoint(
  {
    route: 'POST /api/fleetauth/v1/import/devices',
    summary: 'Import devices as Mender’s list gives them, keeping their ids, keys and statuses',
    caller: 'admin',
    uses: { devices: 'write', audit: 'append' },
    bulk: true,
    body: batchOf('devices', menderDevice),
    replies: { 200: resultsShape },
  },
  async ({ body, caller }) =>
    resultsReply(
      await runBatch(body.devices, {
        parse,
        subject: ({ identity }) => identity,
        apply: async (device) => ({ id: device.id, changed: await importDevice(device, caller.actor) }),
      }),
    ),
)
