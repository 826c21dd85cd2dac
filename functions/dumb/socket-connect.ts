import { USER_CHECK } from '../../lib/declaration.js'
import { registerConnection } from '../../lib/sockets/connections.js'
import { socketRoute } from '../../lib/sockets/route.js'
import { identifyCaller } from '../../lib/users/caller.js'

export const handler = socketRoute(
  { routeKey: '$connect', uses: { ...USER_CHECK, sockets: 'register' } },
  async ({ queryStringParameters, requestContext }, requestId) => {
    const source = { address: requestContext.identity.sourceIp, requestId }
    const { claims } = await identifyCaller(queryStringParameters?.token, source, true)
    await registerConnection(requestContext.connectionId, claims)
  },
)
