import { Command } from 'commander'
import { packageVersion } from '../deployment/built.js'
import { serveCommand } from './serve.js'

const program = new Command('fleetauth')
  .description('Sign-in for a product’s people and devices')
  .version(packageVersion())
  .addCommand(serveCommand())

await program.parseAsync().catch((error: Error) => {
  console.error(`fleetauth: ${error.message}`)
  process.exitCode = 1
})
