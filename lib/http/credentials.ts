import { Refusal } from '../errors.js'

/** The token in an Authorization header, or else in Mender's `JWT` cookie. */
export function bearerToken(authorization: string | undefined, cookies: string[] = []): string | undefined {
  const header = authorization?.trim()
  if (!header) return cookies.find((cookie) => cookie.startsWith('JWT='))?.slice('JWT='.length) || undefined
  // Other credentials must fail as a bad token. They must not pass for none, which is enough while authentication is off.
  if (!/^bearer(?:[ \t]|$)/i.test(header)) return 'not a Bearer token'
  return header.slice('bearer'.length).trim() || undefined
}

/** Most clients send UTF-8. Python's requests and a browser's btoa send Latin-1. */
function decodeText(bytes: Buffer): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes)
  } catch {
    return bytes.toString('latin1')
  }
}

/** The name ends at the first colon. The password may hold more. */
export function basicCredentials(authorization: string): { name: string; password: string } {
  const encoded = /^basic[ \t]+([A-Za-z0-9+/]+={0,2})$/i.exec(authorization.trim())?.[1]
  const pair = decodeText(Buffer.from(encoded ?? '', 'base64'))
  const colon = pair.indexOf(':')
  if (colon < 1)
    throw new Refusal('bad_credentials', 'the Authorization header must hold Basic credentials: a name and a password')
  return { name: pair.slice(0, colon), password: pair.slice(colon + 1) }
}
