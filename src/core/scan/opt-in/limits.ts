/** In characters: what RFC 9110 section 4.1 asks every recipient to take. */
export const MAX_URL = 8000;
/** No character, disguised or in UTF-8, takes more code units than this. */
export const MAX_STRETCH = 5;
