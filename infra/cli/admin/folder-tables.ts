import { randomBytes } from 'node:crypto'
import { existsSync, readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { ALL_TABLES } from '../../../lib/aws/tables.js'
import { resolveSettings } from '../../../lib/settings/resolve.js'
import { DataFolder } from '../../local/data-folder.js'
import { describeTable } from '../../local/dynamo/descriptions.js'
import { FolderInUse } from '../../local/dynamo/storage.js'
import { adoptEnvironment, sdkEnvironment, startStandIns } from '../../local/stand-ins.js'
import { type Tables, userEnvironment } from './tables.js'

const MAX_TRIES = 20

/** Starts the stand-ins alone, which needs no settings and touches no signing key. Gives what stops them. */
async function openStopped(folder: DataFolder): Promise<() => Promise<void>> {
  const accessKeyId = randomBytes(24).toString('hex')
  const tables = ALL_TABLES.map(describeTable)
  const { url, close } = await startStandIns({ folder, tables, isKnownKey: (given) => given === accessKeyId })
  const { auditRetentionDays } = resolveSettings({}, { loopback: true })
  adoptEnvironment({ ...sdkEnvironment(url, accessKeyId), ...userEnvironment('users', 'audit', auditRetentionDays) })
  return close
}

/** Only LevelDB's lock tells whether a host runs: one that was killed leaves its running.json behind. */
async function open(folder: DataFolder): Promise<(() => Promise<void>) | undefined> {
  const running = folder.path('running.json')
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    try {
      return await openStopped(folder)
    } catch (error) {
      if (!(error instanceof FolderInUse)) throw error
    }
    if (existsSync(running)) return void adoptEnvironment(JSON.parse(readFileSync(running, 'utf8')))
    // A host is starting or stopping, or another `admin` command is at work.
    await sleep(250)
  }
  throw new Error(`another process is using the data folder ${folder.root}: try again`)
}

export function folderTables(path: string, mayBeNew: boolean): Tables {
  const folder = new DataFolder(path)
  if (!folder.exists() && !mayBeNew) throw new Error(`${folder.root} is not a data folder: give --data or --stack`)
  return {
    place: folder.exists() ? folder.root : `the new data folder ${folder.root}`,
    async use(work) {
      const close = await open(folder)
      return work().finally(close)
    },
  }
}
