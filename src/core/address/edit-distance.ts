/** The number of letters to add, drop or change. */
export function editDistance(first: string, second: string): number {
  let above = Array.from({ length: second.length + 1 }, (_, index) => index);
  for (const letter of first) {
    const row = [above[0] + 1];
    for (let index = 0; index < second.length; index++)
      row.push(Math.min(row[index] + 1, above[index + 1] + 1, above[index] + Number(letter !== second[index])));
    above = row;
  }
  return above[second.length];
}
