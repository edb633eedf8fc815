/** The run that is being played. The parts of the machine are modules, and so are shared by all runs. */
export const here = { run: undefined };

/** A timer of the process that is running. */
export function later(ms, action) {
  const { timeline } = here.run;
  return timeline.after(ms, timeline.current, action);
}
