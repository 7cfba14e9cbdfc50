/** Waits without blocking, so that a gateway goes on answering. */
export function pause(millis: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, Math.max(0, millis)));
}
