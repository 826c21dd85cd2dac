// One Argon2id hash, at the cost that the event names.
import { argon2Sync, randomBytes } from 'node:crypto'

const nonce = randomBytes(16)

export async function handler({ password, memory, passes, parallelism }) {
  argon2Sync('argon2id', { message: password, nonce, memory, passes, parallelism, tagLength: 32 })
  return { statusCode: 200 }
}
