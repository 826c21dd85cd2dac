import { closeSocket, sendFrame } from '../../lib/aws/socket-gateway.js'
import { countDevices } from '../../lib/devices/counts.js'
import { roleOfConnection } from '../../lib/sockets/connections.js'
import { socketRoute } from '../../lib/sockets/route.js'
import { isTokenRefusal } from '../../lib/tokens/verify.js'
import { authState } from '../../lib/users/auth-state.js'
import { hasRole } from '../../lib/users/user.js'
import { statusToWire } from './wire.js'

export const handler = socketRoute(
  {
    routeKey: '$default',
    uses: { users: 'read', logins: 'read', tokenUse: 'write', devices: 'read', keys: 'list', sockets: 'answer' },
  },
  async ({ requestContext: { connectionId } }) => {
    const role = await roleOfConnection(connectionId).catch(async (error: unknown) => {
      if (isTokenRefusal(error)) await closeSocket(connectionId)
      throw error
    })
    const [state, devices] = await Promise.all([authState(), hasRole(role, 'viewer') ? countDevices() : undefined])
    await sendFrame(connectionId, { type: 'status', ...statusToWire(state), devices })
  },
)
