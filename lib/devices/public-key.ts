import { createHash, createPrivateKey, createPublicKey, ECDH, type KeyObject, verify } from 'node:crypto'
import { Refusal } from '../errors.js'
import { keyBytes, privateKeyGiven, undecodableKey } from './pem.js'
import { usualKey } from './usual-key.js'

export interface DeviceKey {
  /** Base64 of the key's SubjectPublicKeyInfo. Every spelling of one key gives the same text. */
  spki: string
  object: KeyObject
}

const RSA_BITS = { min: 2048, max: 8192 }

/** For each curve: the bytes of a coordinate, and the DER that goes before an uncompressed point. */
const CURVES: Record<string, { size: number; header: string }> = {
  secp224r1: { size: 28, header: '304e301006072a8648ce3d020106052b81040021033a00' },
  prime256v1: { size: 32, header: '3059301306072a8648ce3d020106082a8648ce3d030107034200' },
  secp384r1: { size: 48, header: '3076301006072a8648ce3d020106052b81040022036200' },
  secp521r1: { size: 66, header: '30819b301006072a8648ce3d020106052b8104002303818600' },
}

const ED25519_PRIME = 2n ** 255n - 19n
const ORDER_8_Y = 0x05fc536d880238b13933c6d305acdfd5f098eff289f4c345b027b2c28f95e826n
/** Anyone can sign for a point of small order. */
const SMALL_ORDER_Y = [0n, 1n, ED25519_PRIME - 1n, ORDER_8_Y, ED25519_PRIME - ORDER_8_Y]

function unfit(detail: string): Refusal {
  return new Refusal('invalid', `weak or unsupported public key: ${detail}`)
}

function attempt<T>(parse: () => T): T | undefined {
  try {
    return parse()
  } catch {
    return undefined
  }
}

function decode(key: Buffer): KeyObject {
  const spki = attempt(() => createPublicKey({ key, format: 'der', type: 'spki' }))
  if (spki) return spki
  // Node would quietly take a private key as PKCS #1, and derive the public half.
  for (const type of ['pkcs8', 'pkcs1', 'sec1'] as const) {
    if (attempt(() => createPrivateKey({ key, format: 'der', type }))) throw privateKeyGiven()
  }
  const pkcs1 = attempt(() => createPublicKey({ key, format: 'der', type: 'pkcs1' }))
  if (!pkcs1) throw undecodableKey('its bytes are not a key')
  return pkcs1
}

function checkRsa(object: KeyObject): void {
  const { modulusLength = 0, publicExponent = 0n } = object.asymmetricKeyDetails ?? {}
  if (modulusLength < RSA_BITS.min || modulusLength > RSA_BITS.max) {
    throw unfit(`RSA keys need ${RSA_BITS.min} to ${RSA_BITS.max} bits, and this has ${modulusLength}`)
  }
  if (publicExponent < 3n || publicExponent % 2n === 0n || publicExponent >= 2n ** 33n)
    throw unfit('its RSA exponent is unsound')
}

function checkEd25519(der: Buffer): void {
  const y = BigInt(`0x${Buffer.from(der.subarray(-32)).reverse().toString('hex')}`) % 2n ** 255n
  if (y >= ED25519_PRIME || SMALL_ORDER_Y.includes(y)) throw unfit('it is not a sound Ed25519 point')
}

/** A point may come compressed, and its curve spelled out. The point is the last thing in the DER either way. */
function normalEcKey(object: KeyObject, der: Buffer): Buffer {
  const name = object.asymmetricKeyDetails?.namedCurve ?? ''
  const curve = CURVES[name]
  if (!curve) throw unfit('ECDSA keys must be on P-224, P-256, P-384 or P-521')
  const length = [2 * curve.size + 1, curve.size + 1].find((it) => der.at(-it - 1) === 0 && der.at(-it - 2) === it + 1)
  const point = length && attempt(() => ECDH.convertKey(der.subarray(-length), name, undefined, 'hex', 'uncompressed'))
  if (!point) throw unfit('it is not a point on its curve')
  return Buffer.from(curve.header + point, 'hex')
}

export function parsePublicKey(text: string): DeviceKey {
  const given = keyBytes(text)
  const usual = attempt(() => usualKey(given))
  const object = usual ?? decode(given)
  let der = usual ? given : attempt((): Buffer => object.export({ format: 'der', type: 'spki' }))
  if (!der) throw undecodableKey('its bytes are not a key')
  if (object.asymmetricKeyType === 'rsa') checkRsa(object)
  else if (object.asymmetricKeyType === 'ed25519') checkEd25519(der)
  else if (object.asymmetricKeyType === 'ec') der = normalEcKey(object, der)
  else throw unfit('it must be RSA, ECDSA or Ed25519')
  return { spki: der.toString('base64'), object }
}

/** Checks a signature over the raw bytes of a request, in each form that real clients make. */
export function isSignedBy({ object: key }: DeviceKey, body: Buffer, signature: Buffer): boolean {
  const holds = (check: () => boolean): boolean => attempt(check) === true
  if (key.asymmetricKeyType === 'ed25519') {
    // Mender's clients sign the body itself; the specification says its SHA-256.
    return (
      holds(() => verify(null, body, key, signature)) ||
      holds(() => verify(null, createHash('sha256').update(body).digest(), key, signature))
    )
  }
  return (
    holds(() => verify('sha256', body, key, signature)) ||
    // Secure elements and WebCrypto give r and s side by side, not in DER.
    (key.asymmetricKeyType === 'ec' &&
      holds(() => verify('sha256', body, { key, dsaEncoding: 'ieee-p1363' }, signature)))
  )
}
