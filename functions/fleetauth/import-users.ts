import * as z from 'zod/mini'
import { runBatch } from '../../lib/batch.js'
import { Refusal } from '../../lib/errors.js'
import { validate } from '../../lib/json/validate.js'
import { importUser, parseForeignUser } from '../../lib/users/import.js'
import type { User } from '../../lib/users/user.js'
import { endpoint } from '../mender.js'
import { roleField } from '../useradm/wire.js'
import { batchOf, resultsReply, resultsShape } from './batch-wire.js'
import { foreignTime } from './foreign-time.js'

const text = z.optional(z.string())

/** A row of DUMB's users.json, or a user from Mender's database as mongoexport writes it. */
const foreignUser = z.object({
  id: text,
  _id: text,
  email: text,
  username: text,
  password: text,
  hashed_password: text,
  role: z.optional(roleField),
  disabled: z.optional(z.boolean()),
  created_ts: z.optional(z.union([foreignTime, z.object({ $date: foreignTime })])),
})

function parse(row: unknown): User {
  const wire = validate(foreignUser, row, 'the row')
  const name = wire.username ?? wire.email
  if (name === undefined) throw new Refusal('invalid', 'username or email: is required')
  return parseForeignUser({
    id: wire.id ?? wire._id,
    name,
    bcryptHash: wire.password ?? wire.hashed_password ?? '',
    role: wire.role,
    disabled: wire.disabled,
    createdAt: typeof wire.created_ts === 'object' ? wire.created_ts.$date : wire.created_ts,
  })
}

export const handler = endpoint(
  {
    route: 'POST /api/fleetauth/v1/import/users',
    summary: 'Import users with their bcrypt hashes, from Mender or from DUMB’s users.json',
    caller: 'admin',
    uses: { users: 'write', audit: 'append' },
    bulk: true,
    body: batchOf('users', foreignUser),
    replies: { 200: resultsShape },
  },
  async ({ body, caller }) =>
    resultsReply(
      await runBatch(body.users, {
        parse,
        // One after another: they all write the one count of admins.
        subject: () => 'users',
        apply: (user) => importUser(user, caller.actor),
      }),
    ),
)
