import { lstatSync, readdirSync } from 'node:fs';
import { basename, resolve, sep } from 'node:path';
import { compileGlobs, describePath, heldPath, toPath } from './walk.js';

/**
 * The last name of each path, by the path held as Latin-1: the parts of the given paths, and all in their folders that
 * the globs choose, with links and empty folders. It follows no link in a folder.
 */
export async function namesIn(paths: readonly string[], globs: readonly string[]): Promise<Map<string, Buffer>> {
  const isChosen = await compileGlobs(globs);
  const names = new Map<string, Buffer>();
  const visit = (folder: string, relative: string): void => {
    try {
      for (const name of readdirSync(toPath(folder), 'latin1').sort()) {
        const path = folder + sep + name;
        const isFolder = lstatSync(toPath(path), { throwIfNoEntry: false })?.isDirectory() ?? false;
        if (!isChosen(String(toPath(relative + name)), isFolder)) continue;
        names.set(path, Buffer.from(name, 'latin1'));
        if (isFolder) visit(path, `${relative}${name}/`);
      }
    } catch {
      // A folder that cannot be listed is reported as an input.
    }
  };
  for (const { path = '', isFolder } of paths.map((given) => describePath(given))) {
    const held = heldPath(path).replaceAll('/', sep);
    // A path such as `.` does not spell its own name.
    if (/^\.\.?$/.test(basename(held))) {
      const whole = resolve(heldPath(process.cwd()), held);
      names.set(whole, Buffer.from(basename(whole), 'latin1'));
    }
    const parts = (held.endsWith(sep) ? held.slice(0, -1) : held).split(sep);
    for (const [index, part] of parts.entries())
      names.set(parts.slice(0, index + 1).join(sep), Buffer.from(part, 'latin1'));
    if (isFolder) visit(parts.join(sep), '');
  }
  return names;
}
