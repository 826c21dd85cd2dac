import { json } from '../../lib/http/reply.js'
import { switchAuthOn } from '../../lib/users/auth-state.js'
import { endpoint } from './api.js'
import { messageShape } from './wire.js'

export const handler = endpoint(
  {
    route: 'POST /api/auth/enable',
    summary: 'Switch authentication on',
    caller: 'admin',
    uses: { users: 'write', audit: 'append' },
    replies: { 200: messageShape },
    refuses: ['no_users'],
  },
  async ({ caller }) => {
    await switchAuthOn(caller.actor)
    return json({ message: 'Authentication enabled' })
  },
)
