import * as crypto from 'node:crypto'
import { setTimeout as sleep } from 'node:timers/promises'
import { promisify } from 'node:util'
import { argon2id as argon2idInWasm } from 'hash-wasm'

export interface Argon2Cost {
  memoryKib: number
  passes: number
  lanes: number
}

let queue: Promise<unknown> = Promise.resolve()
let waiting = 0

/**
 * WebAssembly hashes on the main thread. One at a time bounds the memory, and the pause between two lets
 * the sockets of other requests be served before they time out.
 */
function inTurn<T>(hash: () => Promise<T>): Promise<T> {
  const result = queue.then(hash)
  const pause = (): Promise<void> | undefined => (--waiting > 0 ? sleep(10) : undefined)
  waiting++
  queue = result.then(pause, pause)
  return result
}

/** Node has Argon2 from 24.7 on, and is about four times as fast at it. Both give the same bytes. */
export function argon2id(
  password: Uint8Array,
  salt: Uint8Array,
  cost: Argon2Cost,
  length: number,
): Promise<Uint8Array> {
  const { memoryKib, passes, lanes: parallelism } = cost
  if (typeof crypto.argon2 === 'function') {
    const parameters = { message: password, nonce: salt, memory: memoryKib, passes, parallelism, tagLength: length }
    return promisify(crypto.argon2)('argon2id', parameters)
  }
  const options = { password, salt, memorySize: memoryKib, iterations: passes, parallelism, hashLength: length }
  return inTurn(() => argon2idInWasm({ ...options, outputType: 'binary' }))
}
