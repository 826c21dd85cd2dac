import { Command, InvalidArgumentError } from 'commander'

interface ServeOptions {
  port: number
  host: string
  data: string
  config?: string
}

function parsePort(text: string): number {
  if (!/^\d{1,5}$/.test(text) || Number(text) > 65_535)
    throw new InvalidArgumentError('It must be a number from 0 to 65535.')
  return Number(text)
}

async function serve({ config, ...options }: ServeOptions): Promise<void> {
  // Loaded only now, so that the other commands start without the SDK.
  const [{ startHost }, { readSettingsFile }] = await Promise.all([
    import('../local/host.js'),
    import('../local/settings.js'),
  ])
  const host = await startHost({ ...options, settings: config ? readSettingsFile(config) : { input: {}, base: '.' } })
  // Whoever reads the log may go away, and the service should not go with them.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined)
  console.log(`listening on ${host.url}`)
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => host.close().finally(() => process.exit()))
}

export function serveCommand(): Command {
  return new Command('serve')
    .description('run the service on this machine')
    .option('--port <number>', 'the port to listen on; 0 picks a free one', parsePort, 8000)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--data <folder>', 'where the tables and the signing key are kept', '.fleetauth')
    .option('--config <file>', 'a JSON file of settings')
    .action(serve)
}
