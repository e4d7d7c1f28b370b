/** In characters: what RFC 9110 section 4.1 asks every recipient to take. */
export const MAX_URL = 8000;
/**
 * A text, disguised or in UTF-8, takes at most so many code units for each character. With an escaped zero one takes
 * up to 8, which an address's reach has room for, since that is doubled. A URL then has room for over 5,000.
 */
export const MAX_STRETCH = 5;
