/** One spelling for text that differs only in letter case or Unicode form. The round trip joins ẞ, ß and ss. */
export function foldCase(text: string): string {
  return text.normalize('NFKC').toLowerCase().toUpperCase().toLowerCase().normalize('NFKC')
}
