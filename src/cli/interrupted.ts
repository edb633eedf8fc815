/** Resolves on Ctrl-C, or when the process is asked to stop. A second signal stops it at once. */
export function interrupted(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => resolve());
  });
}

export function interruption(): AbortSignal {
  const controller = new AbortController();
  void interrupted().then(() => controller.abort());
  return controller.signal;
}
