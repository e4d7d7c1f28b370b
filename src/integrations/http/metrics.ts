// The relay's counts, in the text format of Prometheus.

const COUNTERS = {
  records: 'OTLP log records that the next hop took.',
  rejected_records: 'Those that it named in a partial success.',
  matches: 'Matches in the requests that the next hop took.',
  withheld_values: 'Values that could not be searched, and were replaced whole.',
  received_bytes: 'Bytes of the requests that the next hop took, after decompression.',
} as const;

type Counter = keyof typeof COUNTERS;

const family = (name: string, type: string, help: string, samples: readonly string[]): string =>
  [
    `# HELP ipsift_relay_${name} ${help}`,
    `# TYPE ipsift_relay_${name} ${type}`,
    ...samples.map((sample) => `ipsift_relay_${name}${sample}`),
    '',
  ].join('\n');

export class Metrics {
  readonly counts = Object.fromEntries(Object.keys(COUNTERS).map((name) => [name, 0])) as Record<Counter, number>;
  private readonly statuses = new Map([[200, 0]]);

  countAnswer(status: number): void {
    this.statuses.set(status, (this.statuses.get(status) ?? 0) + 1);
  }

  text(requestsInHand: number, bytesInHand: number): string {
    const answers = [...this.statuses].map(([status, count]) => `{status="${status}"} ${count}`);
    return [
      family('requests_total', 'counter', 'Requests with logs, by the status of the answer.', answers),
      ...Object.entries(COUNTERS).map(([name, help]) =>
        family(`${name}_total`, 'counter', help, [` ${this.counts[name as Counter]}`]),
      ),
      family('requests_in_hand', 'gauge', 'Requests that are not answered yet.', [` ${requestsInHand}`]),
      family('bytes_in_hand', 'gauge', 'The bytes of their bodies.', [` ${bytesInHand}`]),
    ].join('');
  }
}
