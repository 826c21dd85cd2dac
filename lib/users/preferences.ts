import { randomUUID } from 'node:crypto'
import { type Actor, auditWrite } from '../audit/entry.js'
import { getItem } from '../aws/reads.js'
import { untilSettled } from '../aws/retry.js'
import { ifUnchanged, put, transact } from '../aws/writes.js'
import { Refusal } from '../errors.js'
import { type JsonObject, stringifyJson } from '../json/raw.js'
import { preferencesKey } from './store.js'

/** What Mender calls settings: a JSON document that a GUI keeps, either shared or for one user. */
export interface Preferences {
  json: string
  /** Served as the ETag. */
  revision: string
}

const MAX_KEYS = 1024
const MAX_KEY_BYTES = 128
const MAX_STRING_BYTES = 4096
/** An item holds 400 KB. */
const MAX_BYTES = 256 * 1024
/** Mender's own bookkeeping, which its GUI sends back. */
const DROPPED = ['_id', 'etag', 'user_id', 'tenant_id']

function serialise(document: JsonObject): string {
  const entries = Object.entries(document).filter(([key]) => !DROPPED.includes(key))
  if (entries.length > MAX_KEYS) throw new Refusal('invalid', `settings may have at most ${MAX_KEYS} keys`)
  for (const [key, value] of entries) {
    if (Buffer.byteLength(key) > MAX_KEY_BYTES)
      throw new Refusal('invalid', `a key may have at most ${MAX_KEY_BYTES} bytes`)
    if (typeof value === 'string' && Buffer.byteLength(value) > MAX_STRING_BYTES) {
      throw new Refusal('invalid', `a top-level string may have at most ${MAX_STRING_BYTES} bytes`)
    }
  }
  const json = stringifyJson(Object.fromEntries(entries))
  if (Buffer.byteLength(json) > MAX_BYTES)
    throw new Refusal('too_large', `settings may have at most ${MAX_BYTES} bytes`)
  return json
}

export function readPreferences(userId?: string): Promise<Preferences | undefined> {
  return getItem<Preferences>(preferencesKey(userId))
}

interface Save {
  userId?: string
  document: JsonObject
  /** The revisions that the caller is willing to replace. Without any, or with nothing stored, the write succeeds. */
  replacing: string[] | undefined
  by: Actor
}

export async function savePreferences({ userId, document, replacing, by }: Save): Promise<void> {
  const next: Preferences = { json: serialise(document), revision: randomUUID() }
  const object = { type: 'setting', id: userId ? `settings-${userId}`.slice(0, 64) : 'settings' } as const
  await untilSettled(async () => {
    const stored = replacing && (await readPreferences(userId))
    if (stored && !replacing.includes(stored.revision)) {
      throw new Refusal('stale_etag', 'the settings have changed since you read them: If-Match is not their ETag')
    }
    const condition = replacing && ifUnchanged(stored?.revision)
    await transact([
      put(preferencesKey(userId), next, condition),
      auditWrite(by, { action: 'settings.update', object }),
    ])
  })
}
