// npm runs this to pack the project or to install it from git, when everything must be built. It also runs it for
// `npm ci` and `npx` in a checkout, where the scripts and the command build only what they need, when they need it.
import { realpathSync } from 'node:fs'
import { sep } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))
const { INIT_CWD, npm_command } = process.env
const isInCheckout = INIT_CWD !== undefined && (realpathSync(INIT_CWD) + sep).startsWith(root)

if (!isInCheckout || !['ci', 'install', 'exec'].includes(npm_command)) {
  process.argv.push('--package')
  await import('./ready.js')
}
