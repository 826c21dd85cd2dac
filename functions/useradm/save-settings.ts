import { empty } from '../../lib/http/reply.js'
import { jsonObject } from '../../lib/json/validate.js'
import { savePreferences } from '../../lib/users/preferences.js'
import { endpoint } from '../mender.js'
import { IF_MATCH, revisionsIn } from './settings-wire.js'

export const handler = endpoint(
  {
    route: 'POST /api/management/v1/useradm/settings',
    summary: 'Replace the shared settings document',
    caller: 'admin',
    uses: { users: 'write', audit: 'append' },
    headers: IF_MATCH,
    body: jsonObject,
    replies: { 201: null },
    refuses: ['stale_etag'],
  },
  async ({ body, caller, event }) => {
    await savePreferences({ document: body, replacing: revisionsIn(event.headers['if-match']), by: caller.actor })
    return empty(201)
  },
)
