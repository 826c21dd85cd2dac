import { empty } from '../../lib/http/reply.js'
import { jsonObject } from '../../lib/json/validate.js'
import { ownAccount } from '../../lib/users/caller.js'
import { savePreferences } from '../../lib/users/preferences.js'
import { endpoint } from '../mender.js'
import { IF_MATCH, revisionsIn } from './settings-wire.js'

export const handler = endpoint(
  {
    route: 'POST /api/management/v1/useradm/settings/me',
    summary: 'Replace your own settings document',
    caller: 'none',
    uses: { users: 'write', audit: 'append' },
    headers: IF_MATCH,
    body: jsonObject,
    replies: { 201: null },
    refuses: ['stale_etag', 'not_found'],
  },
  async ({ body, caller, event }) => {
    const replacing = revisionsIn(event.headers['if-match'])
    await savePreferences({ userId: ownAccount(caller).id, document: body, replacing, by: caller.actor })
    return empty(201)
  },
)
