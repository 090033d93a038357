/** Quotes text as one word of sh. */
export const shellQuote = (text: string): string => `'${text.replace(/'/g, "'\\''")}'`;
