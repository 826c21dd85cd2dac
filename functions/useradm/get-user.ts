import { json } from '../../lib/http/reply.js'
import { readUser } from '../../lib/users/read.js'
import { endpoint } from '../mender.js'
import { userShape, userToWire } from './wire.js'

export const handler = endpoint(
  {
    route: ['GET /api/management/v1/useradm/users/{id}', 'GET /api/management/v2/useradm/users/me'],
    summary: 'Read a user: your own account, also as `me`, or any if you are an admin',
    caller: 'none',
    replies: { 200: userShape },
    refuses: ['not_found'],
  },
  async ({ params, caller }) => json(userToWire(await readUser(params.id ?? 'me', caller))),
)
