import { hashPassword } from '../../../lib/passwords/hash.js'
import { addUser, LOGIN, PASSWORD } from '../../support/api.js'
import { atMost, compare, interleave } from '../measure.js'
import { contenderBundle, ourBundle } from '../rig/bundles.js'
import { Deployment } from '../rig/deployment.js'
import { eventOf } from '../rig/events.js'

const USERS = 10

export function measureLogins() {
  return Deployment.with(0, async (deployment) => {
    const events = []
    for (let index = 0; index < USERS; index++) {
      const { email } = await addUser(deployment.api, deployment.admin, 'viewer', `user-${index}@example.com`)
      events.push(eventOf(LOGIN, { basic: [email, PASSWORD] }))
    }
    const [, memory, passes, parallelism] = /m=(\d+),t=(\d+),p=(\d+)/.exec(await hashPassword(PASSWORD)).map(Number)
    const login = deployment.container(ourBundle('useradm-login'))
    const floor = deployment.container(await contenderBundle('hash-floor'))
    const contenders = [
      (turn: number) => login.time(events[turn % USERS]),
      () => floor.time({ password: PASSWORD, memory, passes, parallelism }),
    ]
    await interleave(100, contenders)
    const [ours, theirs] = await interleave(150, contenders)
    const names = { work: 'Login, no delay', against: 'the Argon2id hash alone' }
    return [compare({ ...names, unit: 'ms', ours, theirs, goal: atMost(1.5) })]
  })
}
