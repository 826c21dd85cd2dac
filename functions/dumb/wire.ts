import * as z from 'zod/mini'
import type { AuthState } from '../../lib/users/auth-state.js'
import type { TokenPair } from '../../lib/users/logins.js'

export const credentialFields = { username: z.string(), password: z.string() }
export const messageShape = z.object({ message: z.string() })
export const tokenFields = { access_token: z.string(), refresh_token: z.string(), token_type: z.literal('bearer') }

export function tokensToWire({ access, refresh }: TokenPair): object {
  return { access_token: access, refresh_token: refresh, token_type: 'bearer' }
}

export function statusToWire({ hasUsers, isOff, setupSkipped }: AuthState): object {
  return { enabled: hasUsers && !isOff, has_users: hasUsers, setup_skipped: setupSkipped }
}
