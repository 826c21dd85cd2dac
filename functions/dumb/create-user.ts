import * as z from 'zod/mini'
import { json } from '../../lib/http/reply.js'
import { createUser } from '../../lib/users/create.js'
import { ROLES } from '../../lib/users/user.js'
import { endpoint } from './api.js'
import { credentialFields } from './wire.js'

export const handler = endpoint(
  {
    route: 'POST /api/auth/users',
    summary: 'Create a user',
    caller: 'admin',
    uses: { users: 'write', audit: 'append', passwords: 'hash' },
    body: z.object({ ...credentialFields, role: z.optional(z.enum(ROLES)) }),
    replies: { 200: z.object({ message: z.string(), username: z.string() }) },
    refuses: ['name_taken', 'invalid_account', 'weak_password'],
  },
  async ({ body: { username, password, role }, caller }) => {
    const user = await createUser({ name: username, password, role }, caller.actor)
    return json({ message: 'User created successfully', username: user.name })
  },
)
