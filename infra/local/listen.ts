import { once } from 'node:events'
import type { Server } from 'node:http'
import { type AddressInfo, isIPv6 } from 'node:net'

export interface Listening {
  url: string
  port: number
  close(): Promise<void>
}

export function urlOf(host: string, port: number): string {
  return `http://${isIPv6(host) ? `[${host}]` : host}:${port}`
}

export async function listen(server: Server, wantedPort: number, host: string): Promise<Listening> {
  await once(server.listen(wantedPort, host), 'listening')
  const { port } = server.address() as AddressInfo
  return {
    url: urlOf(host, port),
    port,
    async close() {
      const closed = once(server.close(), 'close')
      server.closeAllConnections()
      await closed
    },
  }
}
