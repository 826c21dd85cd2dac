// Makes a checkout ready to run: installs what is missing, and builds what is stale. It is plain JavaScript
// that imports nothing at the top but Node, since it runs before anything is installed.
//
//   node scripts/ready.js             the local host and the command
//   node scripts/ready.js --bundles   the Lambda bundles too
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('..', import.meta.url))
const at = (...parts) => join(root, ...parts)
const readJson = (path) => JSON.parse(readFileSync(at(path), 'utf8'))

function isInstalled() {
  return Object.entries(readJson('package-lock.json').packages).every(([path, { version, optional, inBundle }]) => {
    if (!path || optional || inBundle) return true
    return existsSync(at(path, 'package.json')) && readJson(join(path, 'package.json')).version === version
  })
}

function install() {
  console.error('fleetauth: installing dependencies')
  // Standard output is kept for whatever runs next.
  const options = { cwd: root, shell: true, stdio: ['ignore', 2, 2] }
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', options)
  if (status !== 0) process.exit(status ?? 1)
}

const sources = ['infra', 'functions', 'lib'].flatMap((folder) =>
  readdirSync(at(folder), { recursive: true })
    .filter((file) => /\.\w+$/.test(file))
    .sort()
    .map((file) => join(folder, file)),
)

function fingerprint() {
  const hash = createHash('sha256')
  for (const file of [...sources, 'package.json', 'package-lock.json', 'scripts/ready.js']) {
    hash.update(file).update(readFileSync(at(file)))
  }
  return hash.digest('hex')
}

async function buildHost() {
  rmSync(at('dist'), { recursive: true, force: true })
  const { build } = await import('esbuild')
  const entryPoints = sources.filter((file) => /(?<!\.d)\.ts$/.test(file)).map((file) => at(file))
  await build({ entryPoints, outdir: at('dist'), outbase: root, format: 'esm', target: 'node20', logLevel: 'warning' })
  await (await import('../dist/infra/build/assets.js')).buildAssets()
}

async function buildBundles() {
  await (await import('../dist/infra/build/bundles.js')).buildBundles()
}

async function unlessFresh(name, build) {
  const [stamp, wanted] = [at('dist', `.${name}-built`), fingerprint()]
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === wanted) return
  await build()
  writeFileSync(stamp, wanted)
}

if (!isInstalled()) install()
await unlessFresh('host', buildHost)
if (process.argv.includes('--bundles')) await unlessFresh('bundles', buildBundles)
