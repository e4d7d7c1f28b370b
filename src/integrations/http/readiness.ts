// Whether a load balancer should send requests to this relay.

const FAILURES_IN_A_ROW = 3;
/** A relay that gets no requests cannot succeed, so it asks for one again after this time. */
const PAUSE_MS = 10_000;

export class Readiness {
  private failures = 0;
  private failedAt = 0;

  succeed(): void {
    this.failures = 0;
  }

  fail(now: number): void {
    this.failures++;
    this.failedAt = now;
  }

  isReady(now: number): boolean {
    return this.failures < FAILURES_IN_A_ROW || now - this.failedAt >= PAUSE_MS;
  }
}
