/** A line's timestamp must start within this many UTF-16 code units. */
export const MAX_TIME_COLUMN = 8192;
/** The bytes of UTF-8 that those can take, and the timestamp itself. */
export const TIME_REACH = 3 * MAX_TIME_COLUMN + 128;
