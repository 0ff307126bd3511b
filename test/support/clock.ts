/** The time of every service and stand-in of one test file. Tests only ever move it forward. */
export const clock = {
  aheadMs: 0,
  now: () => new Date(Date.now() + clock.aheadMs),
  seconds: () => Math.floor(clock.now().getTime() / 1000),
  advance: (seconds) => void (clock.aheadMs += seconds * 1000),
};
