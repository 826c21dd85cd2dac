import * as z from 'zod/mini'
import { Refusal } from '../errors.js'
import { parseJsonBytes } from '../json/parse.js'
import { validate } from '../json/validate.js'
import { isPasswordHash } from '../passwords/hash.js'

const text = z.nullish(z.string())

const accountsSchema = z.array(
  z.object({ eppn: z.string().check(z.minLength(1)), password: z.string(), idp: text, displayname: text, email: text }),
)

export type Account = z.output<typeof accountsSchema>[number]

/** Reads ClawIO's account file. Its messages name an entry and a field, and never quote a value. */
export function parseAccounts(bytes: Uint8Array): Account[] {
  const accounts = validate(accountsSchema, parseJsonBytes(bytes, 'the account file'), 'the account file')
  // Taken as plain text, a damaged hash would itself be the password.
  const damaged = accounts.findIndex(
    ({ password }) => /^\$(2[a-z]?|argon2\w*)\$/.test(password) && !isPasswordHash(password),
  )
  if (damaged >= 0) throw new Refusal('invalid', `${damaged}.password: is not a usable Argon2id or bcrypt hash`)
  return accounts
}
