import type { Person } from '../support/api.js'
import { seededRandom } from '../support/faults.js'
import type { CrashingHost } from './crashing-host.js'

/** What the lives of one soak share. */
export interface World {
  host: CrashingHost
  admin: Person
  operators: Person[]
  enrolmentToken: string
}

/**
 * One device or user, which takes one step at a time, and remembers what each acknowledged step must have left.
 * It knows the rules from the API's documentation, and shares no code with the service.
 */
export abstract class Life {
  readonly live: string[] = []
  readonly ended: string[] = []
  /** The actions that the audit log must hold, once each however often their requests were repeated. */
  readonly audited: string[] = []
  /** Those that it may hold besides. */
  readonly perhapsAudited: string[] = []
  protected readonly world: World
  readonly #random: () => number

  constructor(world: World, seed: number) {
    this.world = world
    this.#random = seededRandom(seed)
  }

  abstract step(): Promise<unknown>

  protected pick<T>(choices: readonly T[]) {
    return choices[Math.floor(this.#random() * choices.length)]
  }

  protected end(tokens: string[] = this.live) {
    for (const token of [...tokens]) this.ended.push(...this.live.splice(this.live.indexOf(token), 1))
  }
}
