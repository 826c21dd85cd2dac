// Browsers keep crypto.subtle from pages on plain HTTP, such as a local host on a LAN. This follows FIPS 180-4.

type Words = [number, number, number, number, number, number, number, number]

const PRIMES: number[] = []
for (let candidate = 2; PRIMES.length < 64; candidate++) {
  if (PRIMES.every((prime) => candidate % prime !== 0)) PRIMES.push(candidate)
}

const fractionBits = (root: number): number => ((root % 1) * 2 ** 32) | 0
const INITIAL = PRIMES.slice(0, 8).map((prime) => fractionBits(Math.sqrt(prime))) as Words
const ROUND_CONSTANTS = PRIMES.map((prime) => fractionBits(Math.cbrt(prime)))

const rotate = (word: number, by: number): number => (word >>> by) | (word << (32 - by))

function padded(bytes: Uint8Array): DataView {
  const message = new Uint8Array(Math.ceil((bytes.length + 9) / 64) * 64)
  message.set(bytes)
  message[bytes.length] = 0x80
  const view = new DataView(message.buffer)
  view.setBigUint64(message.length - 8, BigInt(bytes.length * 8))
  return view
}

function compress(state: Words, message: DataView, offset: number): Words {
  const schedule: number[] = []
  const back = (steps: number): number => schedule[schedule.length - steps] as number
  function expanded(): number {
    const [x, y] = [back(15), back(2)]
    const mixed = (rotate(x, 7) ^ rotate(x, 18) ^ (x >>> 3)) + (rotate(y, 17) ^ rotate(y, 19) ^ (y >>> 10))
    return (back(16) + back(7) + mixed) | 0
  }
  const worked = ROUND_CONSTANTS.reduce<Words>(([a, b, c, d, e, f, g, h], constant, round) => {
    schedule.push(round < 16 ? message.getInt32(offset + 4 * round) : expanded())
    const first = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + constant + back(1)
    const second = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c))
    return [(first + second) | 0, a, b, c, (d + first) | 0, e, f, g]
  }, state)
  return state.map((word, index) => (word + (worked[index] as number)) | 0) as Words
}

export function sha256Hex(bytes: Uint8Array): string {
  const message = padded(bytes)
  let state = INITIAL
  for (let offset = 0; offset < message.byteLength; offset += 64) state = compress(state, message, offset)
  return state.map((word) => (word >>> 0).toString(16).padStart(8, '0')).join('')
}
