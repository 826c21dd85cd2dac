const STRETCHES = 5

export interface Goal {
  text: string
  isMet(ratio: number, ours: number): boolean
  /** Whether the ratio is their time over ours. */
  isSpeedUp?: boolean
}

export interface Comparison {
  work: string
  against: string
  unit: 'ms' | 'MB'
  goal: Goal
  /** Samples, in the order in which they were taken. */
  ours: number[]
  theirs: number[]
}

export interface Row extends Pick<Comparison, 'work' | 'against' | 'unit'> {
  ours: number
  theirs: number
  ratio: number
  /** The lowest and the highest ratio among five consecutive stretches of the run. */
  spread: [number, number]
  goal: string
  met: boolean
}

export function atMost(limit: number): Goal {
  return { text: `at most ${limit}`, isMet: (ratio) => ratio <= limit }
}

export function timesAsFast(limit: number): Goal {
  return { text: `at least ${limit} times as fast`, isMet: (ratio) => ratio >= limit, isSpeedUp: true }
}

export function median(samples: number[]) {
  const sorted = samples.toSorted((a, b) => a - b)
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2
}

/** Takes one sample of each contender at a time, and moves the order on, so that all meet the same noise. */
export async function interleave(turns: number, contenders: ((turn: number) => Promise<number> | number)[]) {
  const samples: number[][] = contenders.map(() => [])
  for (let turn = 0; turn < turns; turn++) {
    for (let place = 0; place < contenders.length; place++) {
      const who = (turn + place) % contenders.length
      samples[who].push(await contenders[who](turn))
    }
  }
  return samples
}

export function compare({ goal, ours, theirs, ...names }: Comparison): Row {
  function ratioOf(from: number, to: number) {
    const [our, their] = [ours, theirs].map((samples) => median(samples.slice(from, to)))
    return goal.isSpeedUp ? their / our : our / their
  }
  const parts = Math.min(STRETCHES, ours.length)
  const edge = (part: number) => Math.floor((part * ours.length) / parts)
  const stretches = Array.from({ length: parts }, (_, part) => ratioOf(edge(part), edge(part + 1)))
  const ratio = ratioOf(0, ours.length)
  return {
    ...names,
    ours: median(ours),
    theirs: median(theirs),
    ratio,
    spread: [Math.min(...stretches), Math.max(...stretches)],
    goal: goal.text,
    met: goal.isMet(ratio, median(ours)),
  }
}
