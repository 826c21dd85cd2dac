import { randomBytes, timingSafeEqual } from 'node:crypto'
import { bcryptVerify } from 'hash-wasm'
import { type Argon2Cost, argon2id } from './argon2.js'
import { isPossiblePassword } from './policy.js'

const COST: Argon2Cost = { memoryKib: 19 * 1024, passes: 2, lanes: 1 }
const PREFIX = `$argon2id$v=19$m=${COST.memoryKib},t=${COST.passes},p=${COST.lanes}$`
const ARGON2ID = /^\$argon2id\$v=19\$m=(\d{2,6}),t=([1-9]),p=([1-8])\$([A-Za-z0-9+/]{11,86})\$([A-Za-z0-9+/]{22,86})$/
/** Costs 4 to 14. A dearer hash would take a large part of a function's time. */
const BCRYPT = /^\$2[aby]\$(0[4-9]|1[0-4])\$[./A-Za-z0-9]{21}[.Oeu][./A-Za-z0-9]{31}$/
const BCRYPT_BYTES = 72

/** Checked in place of a real hash, so that an unknown name costs as much as a wrong password. */
const DECOY = `${PREFIX}${'A'.repeat(22)}$${'A'.repeat(43)}`

function unpadded(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString('base64').replace(/=+$/, '')
}

function normalised(password: string): Buffer {
  return Buffer.from(password.normalize('NFKC'))
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16)
  return `${PREFIX}${unpadded(salt)}$${unpadded(await argon2id(normalised(password), salt, COST, 32))}`
}

export function isBcryptHash(text: string): boolean {
  return BCRYPT.test(text)
}

export function isPasswordHash(text: string): boolean {
  return ARGON2ID.test(text) || BCRYPT.test(text)
}

export function needsRehash(hash: string): boolean {
  return !hash.startsWith(PREFIX)
}

export async function verifyPassword(password: string, hash: string = DECOY): Promise<boolean> {
  if (!isPossiblePassword(password)) return false
  // The servers that made these hashes did not normalise, and cut at 72 bytes even inside a character.
  if (isBcryptHash(hash)) return bcryptVerify({ password: Buffer.from(password).subarray(0, BCRYPT_BYTES), hash })

  const [, memory, passes, lanes, salt, tag] = ARGON2ID.exec(hash) ?? []
  if (!salt || !tag) throw new Error('a stored password hash is in no known format')
  const expected = Buffer.from(tag, 'base64')
  const cost = { memoryKib: Number(memory), passes: Number(passes), lanes: Number(lanes) }
  const actual = await argon2id(normalised(password), Buffer.from(salt, 'base64'), cost, expected.length)
  return timingSafeEqual(actual, expected)
}
