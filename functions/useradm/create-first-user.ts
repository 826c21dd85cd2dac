import * as z from 'zod/mini'
import { anonymous } from '../../lib/audit/entry.js'
import { created } from '../../lib/http/reply.js'
import { createFirstUser } from '../../lib/users/create.js'
import { parseEmail } from '../../lib/users/names.js'
import { endpoint } from '../mender.js'
import { userLocation } from './wire.js'

export const handler = endpoint(
  {
    // The specification spells it `inital`.
    route: ['POST /api/management/v1/useradm/users/inital', 'POST /api/management/v1/useradm/users/initial'],
    summary: 'Create the first user',
    caller: 'first-user',
    uses: { users: 'write', audit: 'append', passwords: 'hash' },
    traffic: 'logins',
    body: z.object({ email: z.string(), password: z.string() }),
    replies: { 201: null },
    refuses: ['users_exist', 'invalid_account', 'weak_password'],
    wordings: { weak_password: { status: 400 } },
  },
  async ({ body, source }) => {
    const user = await createFirstUser({ name: parseEmail(body.email), password: body.password }, anonymous(source))
    return created(userLocation(user))
  },
)
