// The last edits to the command's bundled files, which shorten its start.

import type { Plugin } from 'rolldown';

const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** So that src/cli/launch.ts need not decode the files. */
const onlyAscii = (code: string): string => code.replace(/[^\0-~]/g, escaped);

const CONSTANT_NAME = /(?<=^(?:const|(?:async )?function\*?) )[\w$]+/gm;
const EXPORT_GETTER =
  /^Object\.defineProperty\(exports, "(\w+)", \{\s+enumerable: true,\s+get: function\(\) \{\s+return ([\w$]+);\s+\}\s+\}\);$/gm;

/** The bundler gives each of hundreds of exports a getter. A constant or a function needs none. */
function withPlainExports(code: string): string {
  const constants = new Set(code.match(CONSTANT_NAME));
  return code.replace(EXPORT_GETTER, (getter, name, local) =>
    constants.has(local) ? `exports.${name} = ${local};` : getter,
  );
}

export const quickToLoad: Plugin = {
  name: 'quick-to-load',
  generateBundle(_options, files) {
    for (const file of Object.values(files))
      if (file.type === 'chunk') file.code = onlyAscii(withPlainExports(file.code));
  },
};
