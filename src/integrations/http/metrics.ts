// The relay's counts, in the text format of Prometheus.

import type { ListState } from '../work-source.js';

const COUNTERS = {
  records: 'Lines, events, log records, spans and data points that the next hop took.',
  rejected_records: 'Those that it named in a partial success.',
  matches: 'Matches in the requests that the next hop took.',
  withheld_values: 'Values that could not be searched, and were replaced whole.',
  received_bytes: 'Bytes of the requests that the next hop took, after decompression.',
} as const;

type Counter = keyof typeof COUNTERS;

/** In seconds. */
const DURATION_BOUNDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, Infinity];

const family = (name: string, type: string, help: string, samples: readonly string[]): string =>
  [
    `# HELP ipsift_relay_${name} ${help}`,
    `# TYPE ipsift_relay_${name} ${type}`,
    ...samples.map((sample) => `ipsift_relay_${name}${sample}`),
    '',
  ].join('\n');

function listFamilies({ loadedAt, changedAt, reloads, failedReloads }: ListState): string[] {
  const ages = changedAt === undefined ? [] : [` ${Math.round(Date.now() - changedAt) / 1000}`];
  const results = [`{result="ok"} ${reloads}`, `{result="failed"} ${failedReloads}`];
  return [
    family('lists_age_seconds', 'gauge', 'Since the newest list or database in use was written.', ages),
    family('lists_loaded_timestamp_seconds', 'gauge', 'When they were read.', [` ${loadedAt / 1000}`]),
    family('reloads_total', 'counter', 'Reloads of them, by result.', results),
  ];
}

export class Metrics {
  readonly counts = Object.fromEntries(Object.keys(COUNTERS).map((name) => [name, 0])) as Record<Counter, number>;
  private readonly statuses = new Map([[200, 0]]);
  /** Each counts the answers that took at most its bound. */
  private readonly durationBuckets = DURATION_BOUNDS.map(() => 0);
  private durationSum = 0;
  private lastSuccessMs = 0;

  countAnswer(status: number, seconds: number): void {
    for (const [index, bound] of DURATION_BOUNDS.entries()) if (seconds <= bound) this.durationBuckets[index]++;
    this.durationSum += seconds;
    if (status === 200) this.lastSuccessMs = Date.now();
    this.statuses.set(status, (this.statuses.get(status) ?? 0) + 1);
  }

  text(requestsInHand: number, bytesInHand: number, lists: ListState): string {
    const answers = [...this.statuses].map(([status, count]) => `{status="${status}"} ${count}`);
    const durations = [
      ...DURATION_BOUNDS.map(
        (bound, index) => `_bucket{le="${bound === Infinity ? '+Inf' : bound}"} ${this.durationBuckets[index]}`,
      ),
      `_sum ${this.durationSum}`,
      `_count ${this.durationBuckets.at(-1)}`,
    ];
    return [
      family('requests_total', 'counter', 'POST requests, by the status of the answer.', answers),
      family('request_duration_seconds', 'histogram', 'From the head of such a request to its answer.', durations),
      family('last_success_timestamp_seconds', 'gauge', 'When the next hop last took one, or 0.', [
        ` ${this.lastSuccessMs / 1000}`,
      ]),
      ...Object.entries(COUNTERS).map(([name, help]) =>
        family(`${name}_total`, 'counter', help, [` ${this.counts[name as Counter]}`]),
      ),
      family('requests_in_hand', 'gauge', 'Requests that are not answered yet.', [` ${requestsInHand}`]),
      family('bytes_in_hand', 'gauge', 'The bytes of their bodies.', [` ${bytesInHand}`]),
      ...listFamilies(lists),
    ].join('');
  }
}
