import { Refusal } from '../errors.js'
import { PLACEHOLDER, RawJson } from './raw.js'

const MAX_DEPTH = 64
const MAX_NUMBER_LENGTH = 100
/** Strings, numbers and brackets. It is only run on valid JSON, where it takes linear time. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*|[[\]{}]/g

/** One spelling for each value: 1.50, 15e-1 and 1.5 all give `1.5`. */
function canonicalNumber(text: string): string {
  const [, sign, whole = '', fraction = '', power = '0'] = /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(text) ?? []
  const padded = (whole + fraction).replace(/^0+/, '')
  const digits = padded.replace(/0+$/, '')
  if (digits === '') return '0'
  const exponent = BigInt(power) + BigInt(padded.length - digits.length - fraction.length)
  if (exponent >= 0n && digits.length + Number(exponent) < MAX_NUMBER_LENGTH) {
    return sign + digits + '0'.repeat(Number(exponent))
  }
  if (exponent < 0n && digits.length >= -exponent) {
    return `${sign}${digits.slice(0, Number(exponent)) || '0'}.${digits.slice(Number(exponent))}`
  }
  return `${sign}${digits}e${exponent}`
}

function parseOrRefuse(text: string, subject: string): unknown {
  try {
    return JSON.parse(text)
  } catch (error) {
    // The parser's message quotes the input, which may hold a password, so only the position is passed on.
    const position = / in JSON at position (\d+)/.exec(String(error))?.[1]
    throw new Refusal('invalid', `${subject} is not valid JSON${position ? ` (at character ${position})` : ''}`)
  }
}

/**
 * Like JSON.parse, but with bounded depth, and a number that a double would round comes back as RawJson:
 * two 20-digit serial numbers must not become one.
 */
export function parseJson(text: string, subject: string): unknown {
  const value = parseOrRefuse(text, subject)
  let depth = 0
  let rounded = false
  const guarded = text.replace(TOKEN, (token) => {
    if (token[0] === '"') return token
    if ('[]{}'.includes(token)) {
      depth += token === '[' || token === '{' ? 1 : -1
      if (depth > MAX_DEPTH) throw new Refusal('invalid', `${subject} is nested more than ${MAX_DEPTH} levels deep`)
      return token
    }
    const double = Number(token)
    if (token.length > MAX_NUMBER_LENGTH || !Number.isFinite(double)) {
      throw new Refusal('invalid', `${subject} holds a number that is too large: send it as a string`)
    }
    if (String(double) === token) return token
    const exact = canonicalNumber(token)
    if (exact === canonicalNumber(String(double))) return token
    rounded = true
    return `"${PLACEHOLDER}${exact}"`
  })
  if (!rounded) return value
  return JSON.parse(guarded, (_key, member: unknown) =>
    typeof member === 'string' && member.startsWith(PLACEHOLDER)
      ? new RawJson(member.slice(PLACEHOLDER.length))
      : member,
  )
}

function encodingOf(bytes: Uint8Array): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le'
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be'
  return 'utf-8'
}

/** Reads text as editors and shells save it: UTF-8, or UTF-16 with a byte-order mark. */
export function decodeText(bytes: Uint8Array, subject: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes)
  } catch {
    throw new Refusal('invalid', `${subject} is not valid UTF-8`)
  }
}

export function parseJsonBytes(bytes: Uint8Array, subject: string): unknown {
  return parseJson(decodeText(bytes, subject), subject)
}
