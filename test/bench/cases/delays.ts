/** What is added to each AWS call, and how many requests are then timed. */
export const DELAYS = [
  { milliseconds: 0, label: 'no delay', turns: 500 },
  { milliseconds: 5, label: '5 ms a call', turns: 100 },
]

/** Untimed requests, during which V8 compiles the hot code of every contender and of the store. */
export const WARM_UP_TURNS = 1200
