import * as z from 'zod/mini'
import { ACTOR_TYPES, type AuditItem, OBJECT_TYPES } from '../../lib/audit/entry.js'
import { jsonObject } from '../../lib/json/validate.js'
import { timestamp } from '../fields.js'

const named = { id: z.string(), name: z.optional(z.string()) }

export const entryShape = z.object({
  id: z.string(),
  time: timestamp,
  action: z.string(),
  actor: z.object({ type: z.enum(ACTOR_TYPES), ...named }),
  object: z.object({ type: z.enum(OBJECT_TYPES), ...named }),
  detail: jsonObject,
  address: z.optional(z.string()),
  request_id: z.string(),
})

export function entryToWire({ sk, action, actor, object, detail = {} }: AuditItem): z.output<typeof entryShape> {
  const { address, requestId, ...who } = actor
  return {
    id: sk,
    time: sk.slice(0, sk.indexOf('_')),
    action,
    actor: who,
    object,
    detail,
    address,
    request_id: requestId,
  }
}
