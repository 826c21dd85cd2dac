import type { KeyObject } from 'node:crypto'
import { JOSEError, JWTExpired } from 'jose/errors'
import { jwtVerify } from 'jose/jwt/verify'
import { nowSeconds } from '../clock.js'
import { isRefusal, Refusal } from '../errors.js'
import { isBeforeCutoff } from '../settings/current.js'
import { isPublished, publicKey } from './keys.js'
import { AUDIENCES, type Claims, type TokenKind } from './kinds.js'

/** The last character of an RSA-2048 signature has four spare bits. Only zeros are taken: a token has one spelling. */
const COMPACT_RS256 = /^[\w-]{1,512}\.[\w-]{1,8192}\.[\w-]{341}[AQgw]$/

export function invalidToken(reason: string): Refusal {
  return new Refusal('token_invalid', 'missing or invalid token', { reason })
}

function expiredToken(): Refusal {
  return new Refusal('token_expired', 'token expired')
}

/** Whether an error says that the token is no good, as against that it could not be checked. */
export function isTokenRefusal(error: unknown): error is Refusal {
  return isRefusal(error, 'token_invalid', 'token_expired', 'user_disabled')
}

async function keyFor({ kid = '' }: { kid?: string }): Promise<KeyObject> {
  const key = await publicKey(kid)
  if (!key) throw invalidToken('unknown key')
  return key
}

/** For claims that were verified earlier and kept, as a socket's are. */
export function checkStillValid({ kid, iat, exp }: Claims): void {
  if (!isPublished(kid)) throw invalidToken('its key was removed')
  if (exp !== undefined && exp <= nowSeconds()) throw expiredToken()
  if (isBeforeCutoff(iat * 1000)) throw invalidToken('issued before tokensNotBefore')
}

/** Checks all that can be checked without a table. `iss` is not among it, so that a new URL ends no token. */
export async function verifyToken(token: string | undefined, kinds: TokenKind[]): Promise<Claims> {
  if (!token) throw invalidToken('no token')
  if (!COMPACT_RS256.test(token)) throw invalidToken('not an RS256 JWT')
  try {
    const { payload, protectedHeader } = await jwtVerify<Claims>(token, keyFor, {
      algorithms: ['RS256'],
      audience: kinds.map((kind) => AUDIENCES[kind]),
      requiredClaims: ['jti', 'iat'],
      currentDate: new Date(Date.now()),
    })
    const { jti, iat, exp, sub, uid, sid } = payload
    const claims = { kid: protectedHeader.kid ?? '', jti, iat, exp, sub, uid, sid }
    checkStillValid(claims)
    return claims
  } catch (error) {
    if (error instanceof JWTExpired) throw expiredToken()
    throw error instanceof JOSEError ? invalidToken(error.code) : error
  }
}
