import { createHash, createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from 'node:crypto'
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join, resolve } from 'node:path'

/** Raise it only together with a migration from every earlier one. */
const FORMAT = 1

const DEMO_ACCOUNTS = [
  { eppn: 'demo', password: 'demo', idp: 'localhost', displayname: 'Demo User', email: 'demo@localhost' },
]

/** Writes a file that only its owner can read. After a crash it is whole or absent. */
export function writePrivately(path: string, content: string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 })
  const file = openSync(`${path}.new`, 'w', 0o600)
  writeFileSync(file, content)
  fsyncSync(file)
  closeSync(file)
  renameSync(`${path}.new`, path)
}

/** Where a local host keeps everything. `docs/local-host.md` describes the layout. */
export class DataFolder {
  readonly root: string

  constructor(root: string) {
    this.root = resolve(root)
  }

  path(
    part: 'format' | 'tables' | 'keys' | 'accounts.json' | 'homes' | 'buckets' | 'secrets' | 'running.json',
  ): string {
    return join(this.root, part)
  }

  exists(): boolean {
    return existsSync(this.path('format'))
  }

  /** Makes the folder if it is new, and refuses one that a later version wrote. */
  prepare(): void {
    if (this.exists()) {
      const format = readFileSync(this.path('format'), 'utf8').trim()
      if (format !== String(FORMAT))
        throw new Error(`${this.root} was written by a later fleetauth: upgrade to open it`)
      return
    }
    if (!existsSync(this.path('accounts.json')))
      writePrivately(this.path('accounts.json'), `${JSON.stringify(DEMO_ACCOUNTS, null, 2)}\n`)
    mkdirSync(this.path('tables'), { recursive: true, mode: 0o700 })
    writePrivately(this.path('format'), `${FORMAT}\n`)
  }

  /** Loads a signing key, or makes it. Its id comes from the key itself, and looks like one of KMS's. */
  signingKey(name: string): { id: string; key: KeyObject } {
    const path = join(this.path('keys'), `${name}.pem`)
    if (!existsSync(path)) {
      const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 })
      writePrivately(path, String(privateKey.export({ format: 'pem', type: 'pkcs8' })))
    }
    const key = createPrivateKey(readFileSync(path))
    const hash = createHash('sha256')
      .update(createPublicKey(key).export({ format: 'der', type: 'spki' }))
      .digest('hex')
    return { id: hash.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5'), key }
  }

  /** As on AWS, a removed key is kept but no longer used, and listing its name again makes a new key. */
  retireKeysOtherThan(names: string[]): void {
    for (const file of readdirSync(this.path('keys'))) {
      const path = join(this.path('keys'), file)
      if (file.endsWith('.pem') && !names.includes(file.slice(0, -'.pem'.length)))
        renameSync(path, `${path}.retired-${Date.now()}`)
    }
  }
}
