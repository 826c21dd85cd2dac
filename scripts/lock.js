import { readFileSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'

/** Longer than any install. After a reboot, the holder's process id may belong to some other program. */
const ABANDONED_AFTER_MS = 10 * 60_000

function isAbandoned(path) {
  try {
    process.kill(Number(readFileSync(path, 'utf8')) || process.pid, 0)
    return Date.now() - statSync(path).mtimeMs > ABANDONED_AFTER_MS
  } catch (error) {
    return error.code === 'ESRCH'
  }
}

/** Waits until no other process holds the lock, and then holds it until this one exits. */
export async function holdLock(path) {
  for (;;) {
    try {
      writeFileSync(path, String(process.pid), { flag: 'wx' })
      process.on('exit', () => rmSync(path, { force: true }))
      return
    } catch (error) {
      if (error.code !== 'EEXIST') throw error
      if (isAbandoned(path)) rmSync(path, { force: true })
      await sleep(100)
    }
  }
}
