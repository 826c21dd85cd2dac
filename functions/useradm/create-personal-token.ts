import * as z from 'zod/mini'
import { DAY_SECONDS } from '../../lib/clock.js'
import { bareToken } from '../../lib/http/reply.js'
import { createPersonalToken } from '../../lib/users/personal-tokens.js'
import { label } from '../fields.js'
import { endpoint } from '../mender.js'

export const handler = endpoint(
  {
    route: 'POST /api/management/v1/useradm/settings/tokens',
    summary: 'Make a personal access token. Without `expires_in`, or with 0, it lasts until it is revoked',
    caller: 'none',
    uses: { users: 'write', audit: 'append', keys: 'read-and-sign' },
    body: z.object({ name: label(4096), expires_in: z.nullish(z.int().check(z.gte(0), z.lte(365 * DAY_SECONDS))) }),
    replies: { 200: 'application/jwt' },
    refuses: ['conflict', 'limit_reached'],
  },
  async ({ body, caller }) => bareToken(await createPersonalToken(body.name, body.expires_in || undefined, caller)),
)
