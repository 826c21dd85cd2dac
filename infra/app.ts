import { App } from 'aws-cdk-lib'
import { SettingsError } from '../lib/settings/resolve.js'
import { FleetAuthStack } from './stack/fleet-auth-stack.js'

try {
  new FleetAuthStack(new App(), 'fleetauth')
} catch (error) {
  if (!(error instanceof SettingsError)) throw error
  console.error(error.message)
  process.exit(1)
}
