import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { type BuildOptions, build } from 'esbuild'
import { BUNDLING } from '../../../infra/build/bundles.js'
import { BUNDLES } from '../../../infra/deployment/built.js'
import { scratch } from './scratch.js'

const CONTENDERS = fileURLToPath(new URL('../contenders', import.meta.url))

/** The file that the stack deploys. */
export function ourBundle(name: string) {
  return join(BUNDLES, name, 'index.mjs')
}

/** Bundles source text as our own functions are bundled. */
export async function bundleOf(name: string, contents: string, options: BuildOptions = {}) {
  const outfile = join(scratch, name, 'index.mjs')
  await build({ ...BUNDLING, ...options, stdin: { contents, resolveDir: CONTENDERS }, outfile })
  return outfile
}

export function contenderBundle(name: string, options?: BuildOptions) {
  return bundleOf(name, `export { handler } from './${name}.ts'`, options)
}
