// The fields of OTLP's requests, as opentelemetry-proto has them. Both readers go by this table alone.

export const SIGNALS = ['logs', 'traces', 'metrics'] as const;
export type Signal = (typeof SIGNALS)[number];

// The kinds of fields: messages, then texts, then those that are not read.
export const REQUEST = 0;
/** All that one resource or one scope sent. */
export const GROUP = 1;
export const RESOURCE = 2;
export const SCOPE = 3;
/** A log record, a span or a data point. */
export const RECORD = 4;
export const EVENT = 5;
export const LINK = 6;
export const STATUS = 7;
/** Any other message. */
export const PART = 8;
export const PAIR = 9;
/** In JSON, a key that the table lacks, with its value. */
export const MEMBER = 10;
export const VALUE = 11;
export const ARRAY = 12;
export const PAIRS = 13;
export const KEY = 14;
export const STRING = 15;
export const BYTES = 16;
/** A text that is no value, such as a scope's name. */
export const NAME = 17;
/** A text that is redacted, but gives no annotation. */
export const ASIDE = 18;
export const VARINT = 19;
export const FIXED32 = 20;
export const FIXED64 = 21;
/** A list of numbers, which protobuf may pack or not. */
export const NUMBERS = 22;
export const ID = 23;
export const VERSION = 24;
/** In JSON, the value of a record's `attributes` where that has none. */
export const NO_ATTRIBUTES = 25;

export const isMessage = (kind: number): boolean => kind < KEY;
export const isText = (kind: number): boolean => kind >= KEY && kind <= ASIDE;

/** The type is a kind, or the name of a message. */
type Row = readonly [number: number, name: string, type: number | string, isRepeated?: true];
type Table = Record<string, readonly [kind: number, ...fields: Row[]]>;

/** What each signal has around its items. Old senders still write the names with `instrumentation_library`. */
// biome-ignore format: a table
const envelope = (signal: Signal, plural: string, items: string, item: string): Table => ({
  [signal]: [REQUEST, [1, `resource_${plural}`, `${signal} of a resource`, true]],
  [`${signal} of a resource`]: [GROUP, [1, 'resource', 'Resource'], [2, `scope_${plural}`, `${signal} of a scope`, true],
    [3, 'schema_url', ASIDE], [1000, `instrumentation_library_${plural}`, `${signal} of a scope`, true]],
  [`${signal} of a scope`]: [GROUP, [1, 'scope', 'Scope'], [2, items, item, true], [3, 'schema_url', ASIDE],
    [1, 'instrumentation_library', 'Scope'], [2, plural, item, true]],
});

// biome-ignore format: a table
const attributes = (number: number): Row[] =>
  [[number, 'attributes', 'KeyValue', true], [number + 1, 'dropped_attributes_count', VARINT]];

// biome-ignore format: a table
const point = (attributes: number, flags: number): Row[] =>
  [[attributes, 'attributes', 'KeyValue', true], [2, 'start_time_unix_nano', FIXED64], [3, 'time_unix_nano', FIXED64], [flags, 'flags', VARINT]];

// biome-ignore format: a table
const TABLE: Table = {
  Resource: [RESOURCE, ...attributes(1), [3, 'entity_refs', 'EntityRef', true]],
  EntityRef: [PART, [1, 'schema_url', ASIDE], [2, 'type', NAME], [3, 'id_keys', NAME, true], [4, 'description_keys', NAME, true]],
  Scope: [SCOPE, [1, 'name', NAME], [2, 'version', VERSION], ...attributes(3)],
  KeyValue: [PAIR, [1, 'key', KEY], [2, 'value', 'AnyValue']],
  AnyValue: [VALUE, [1, 'string_value', STRING], [2, 'bool_value', VARINT], [3, 'int_value', VARINT], [4, 'double_value', FIXED64],
    [5, 'array_value', 'ArrayValue'], [6, 'kvlist_value', 'KeyValueList'], [7, 'bytes_value', BYTES]],
  ArrayValue: [ARRAY, [1, 'values', 'AnyValue', true]],
  KeyValueList: [PAIRS, [1, 'values', 'KeyValue', true]],

  ...envelope('logs', 'logs', 'log_records', 'LogRecord'),
  LogRecord: [RECORD, [1, 'time_unix_nano', FIXED64], [11, 'observed_time_unix_nano', FIXED64], [2, 'severity_number', VARINT],
    [3, 'severity_text', NAME], [5, 'body', 'AnyValue'], ...attributes(6), [8, 'flags', FIXED32], [9, 'trace_id', ID], [10, 'span_id', ID],
    [12, 'event_name', NAME], [4, 'name', NAME]],

  ...envelope('traces', 'spans', 'spans', 'Span'),
  Span: [RECORD, [1, 'trace_id', ID], [2, 'span_id', ID], [3, 'trace_state', NAME], [4, 'parent_span_id', ID], [5, 'name', NAME],
    [6, 'kind', VARINT], [7, 'start_time_unix_nano', FIXED64], [8, 'end_time_unix_nano', FIXED64], ...attributes(9),
    [11, 'events', 'Event', true], [12, 'dropped_events_count', VARINT], [13, 'links', 'Link', true], [14, 'dropped_links_count', VARINT],
    [15, 'status', 'Status'], [16, 'flags', FIXED32]],
  Event: [EVENT, [1, 'time_unix_nano', FIXED64], [2, 'name', NAME], ...attributes(3)],
  Link: [LINK, [1, 'trace_id', ID], [2, 'span_id', ID], [3, 'trace_state', NAME], ...attributes(4), [6, 'flags', FIXED32]],
  Status: [STATUS, [2, 'message', NAME], [3, 'code', VARINT]],

  ...envelope('metrics', 'metrics', 'metrics', 'Metric'),
  Metric: [PART, [1, 'name', NAME], [2, 'description', NAME], [3, 'unit', NAME], [5, 'gauge', 'Gauge'], [7, 'sum', 'Sum'],
    [9, 'histogram', 'Histogram'], [10, 'exponential_histogram', 'ExponentialHistogram'], [11, 'summary', 'Summary'],
    [12, 'metadata', 'KeyValue', true]],
  Gauge: [PART, [1, 'data_points', 'NumberPoint', true]],
  Sum: [PART, [1, 'data_points', 'NumberPoint', true], [2, 'aggregation_temporality', VARINT], [3, 'is_monotonic', VARINT]],
  Histogram: [PART, [1, 'data_points', 'HistogramPoint', true], [2, 'aggregation_temporality', VARINT]],
  ExponentialHistogram: [PART, [1, 'data_points', 'ExponentialPoint', true], [2, 'aggregation_temporality', VARINT]],
  Summary: [PART, [1, 'data_points', 'SummaryPoint', true]],
  NumberPoint: [RECORD, ...point(7, 8), [4, 'as_double', FIXED64], [6, 'as_int', FIXED64], [5, 'exemplars', 'Exemplar', true]],
  HistogramPoint: [RECORD, ...point(9, 10), [4, 'count', FIXED64], [5, 'sum', FIXED64], [6, 'bucket_counts', NUMBERS, true],
    [7, 'explicit_bounds', NUMBERS, true], [8, 'exemplars', 'Exemplar', true], [11, 'min', FIXED64], [12, 'max', FIXED64]],
  ExponentialPoint: [RECORD, ...point(1, 10), [4, 'count', FIXED64], [5, 'sum', FIXED64], [6, 'scale', VARINT], [7, 'zero_count', FIXED64],
    [8, 'positive', 'Buckets'], [9, 'negative', 'Buckets'], [11, 'exemplars', 'Exemplar', true], [12, 'min', FIXED64], [13, 'max', FIXED64],
    [14, 'zero_threshold', FIXED64]],
  Buckets: [PART, [1, 'offset', VARINT], [2, 'bucket_counts', NUMBERS, true]],
  SummaryPoint: [RECORD, ...point(7, 8), [4, 'count', FIXED64], [5, 'sum', FIXED64], [6, 'quantile_values', 'Quantile', true]],
  Quantile: [PART, [1, 'quantile', FIXED64], [2, 'value', FIXED64]],
  Exemplar: [PART, [7, 'filtered_attributes', 'KeyValue', true], [2, 'time_unix_nano', FIXED64], [3, 'as_double', FIXED64],
    [6, 'as_int', FIXED64], [4, 'span_id', ID], [5, 'trace_id', ID]],

  Unknown: [PART],
};

export interface Field {
  readonly number: number;
  readonly name: string;
  readonly kind: number;
  /** For a message, its index in `FIELDS`. */
  readonly message: number;
  readonly isRepeated: boolean;
}

const NAMES = Object.keys(TABLE);
/** The index in `FIELDS` of a signal's request, or of a message that the table lacks. */
export const messageOf = (name: Signal | 'Unknown'): number => NAMES.indexOf(name);

export const FIELDS: readonly (readonly Field[])[] = Object.values(TABLE).map(([, ...rows]) =>
  rows.map(([number, name, type, isRepeated = false]) => ({
    number,
    name,
    kind: typeof type === 'string' ? TABLE[type][0] : type,
    message: typeof type === 'string' ? NAMES.indexOf(type) : -1,
    isRepeated,
  })),
);

const attributesOf = (record: string): number | undefined =>
  FIELDS[NAMES.indexOf(record)].find(({ kind }) => kind === PAIR)?.number;

/** For the signals that are annotated, the number of a record's attributes. More of them would change a metric's series. */
export const ANNOTATED_FIELD: Readonly<Record<Signal, number | undefined>> = {
  logs: attributesOf('LogRecord'),
  traces: attributesOf('Span'),
  metrics: undefined,
};
