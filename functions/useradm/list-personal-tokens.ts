import * as z from 'zod/mini'
import { isoTime } from '../../lib/clock.js'
import { json } from '../../lib/http/reply.js'
import { listPersonalTokens } from '../../lib/users/personal-tokens.js'
import { optionalTime, timestamp } from '../fields.js'
import { endpoint } from '../mender.js'

const tokenShape = z.object({
  id: z.string(),
  name: z.string(),
  created_ts: timestamp,
  expiration_date: z.optional(timestamp),
  last_used: z.optional(timestamp),
})

export const handler = endpoint(
  {
    route: 'GET /api/management/v1/useradm/settings/tokens',
    summary: 'List your personal access tokens',
    caller: 'none',
    replies: { 200: z.array(tokenShape) },
  },
  async ({ caller }) =>
    json(
      (await listPersonalTokens(caller)).map(({ id, name, createdAt, endsAt, usedAt }) => ({
        id,
        name,
        created_ts: isoTime(createdAt),
        expiration_date: optionalTime(endsAt),
        last_used: optionalTime(usedAt),
      })),
    ),
)
