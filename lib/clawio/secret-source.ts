import { readFile } from 'node:fs/promises'
import { fetchSecret } from '../aws/secrets.js'
import { decodeText } from '../json/parse.js'
import type { SecretSource } from '../settings/clawio.js'

const KEEP_MS = 60_000
const kept = new Map<string, { value: Buffer; until: number }>()

/** A changed file counts at once, and a changed secret within a minute. */
export async function readSource(source: SecretSource): Promise<Buffer> {
  if ('file' in source) return readFile(source.file)
  const known = kept.get(source.secret)
  if (known && known.until > Date.now()) return known.value
  const value = await fetchSecret(source.secret)
  kept.set(source.secret, { value, until: Date.now() + KEEP_MS })
  return value
}

/** Without the byte-order mark and the last line break that editors add. */
export async function readSourceText(source: SecretSource): Promise<string> {
  return decodeText(await readSource(source), 'a secret').replace(/\r?\n$/, '')
}
