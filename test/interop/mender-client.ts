import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { run } from './programs.js'

interface Options {
  mac?: string
  tenantToken?: string
  /** In PEM. Without one the client makes an RSA key. */
  privateKey?: string
}

/** Debian's `mender`, as one device with a folder of its own. */
export class MenderClient {
  readonly #folder = mkdtempSync(join(tmpdir(), 'fleetauth-mender-'))
  /** What the last run printed. */
  log = ''

  constructor(url: string, { mac = '02:00:00:00:00:01', tenantToken, privateKey }: Options = {}) {
    if (new URL(url).hostname !== '127.0.0.1') throw new Error('the client is only ever pointed at loopback')
    for (const folder of ['data', 'identity']) mkdirSync(this.#at(folder))
    writeFileSync(this.#at('identity/mender-device-identity'), `#!/bin/sh\necho mac=${mac}\n`, { mode: 0o700 })
    if (privateKey) writeFileSync(this.#at('key.pem'), privateKey)
    const Security = privateKey && { AuthPrivateKey: this.#at('key.pem') }
    writeFileSync(
      this.#at('mender.conf'),
      JSON.stringify({ ServerURL: url, TenantToken: tenantToken, DBus: { Enabled: false }, Security }),
    )
  }

  #at(path: string) {
    return join(this.#folder, path)
  }

  /** Asks for a token once, and gives whether it got one. */
  async bootstrap() {
    // The client takes its identity script only from a system folder, so ours is mounted there for this one process.
    const namespace = process.getuid() === 0 ? ['--mount'] : ['--mount', '--map-root-user']
    const script = 'mount --bind "$0" /usr/share/mender/identity && exec mender "$@"'
    const config = this.#at('mender.conf')
    const flags = [
      '--no-syslog',
      '--log-level',
      'info',
      '--config',
      config,
      '--fallback-config',
      config,
      '--data',
      this.#at('data'),
    ]
    const args = [...namespace, 'sh', '-c', script, this.#at('identity'), ...flags, 'bootstrap']
    const { status, output } = await run('unshare', args, { HOME: this.#folder })
    this.log = output
    if (!output.includes('level=')) throw new Error(`mender did not run (.ci/run installs it): ${output}`)
    return status === 0 && output.includes('received new authorization data')
  }

  remove() {
    rmSync(this.#folder, { recursive: true, force: true })
  }
}
