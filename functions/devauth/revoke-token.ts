import { revokeDeviceToken } from '../../lib/devices/revoke-token.js'
import { noContent } from '../../lib/http/reply.js'
import { endpoint } from '../mender.js'

export const handler = endpoint(
  {
    route: 'DELETE /api/management/v2/devauth/tokens/{jti}',
    summary: 'Revoke one device token',
    caller: 'operator',
    uses: { devices: 'write', audit: 'append' },
    replies: { 204: null },
    refuses: ['not_found'],
  },
  async ({ params, caller }) => {
    await revokeDeviceToken(params.jti, caller.actor)
    return noContent()
  },
)
