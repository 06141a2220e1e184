// Puts the module, the scripts, the style and the examples into one file.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const MOST_BYTES = 4_000_000;
const SESSIONS = "../../sessions";
const FOLDERS = [
  "",
  "programs",
  "courses",
  "extensions",
  "languages/tapl",
  "languages/copl",
  "languages/while",
  "languages/logic",
  "languages/machines",
];

const [module, folder] = process.argv.slice(2) as [string, string];
const read = (path: string): string => readFileSync(path, "utf8");

function bundled(entry: string, define: Record<string, string> = {}): string {
  const { outputFiles } = buildSync({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    target: "es2022",
    define,
  });
  return outputFiles[0]?.text ?? "";
}

/** A session that extends its dialect comes with that file, under the name that the page gives it. */
function examples(): { group: string; name: string; session: string; language?: string }[] {
  return FOLDERS.flatMap((group) =>
    readdirSync(`${SESSIONS}/${group}`)
      .filter((file) => file.endsWith(".sess"))
      .map((file) => {
        const session = read(`${SESSIONS}/${group}/${file}`).replace(/^-->.*\n/gm, "");
        const extension = /^:extend (\S+)$/m.exec(session)?.[1];
        const own = { group, name: file.replace(".sess", ""), session };
        if (!extension) return own;
        const language = read(`${SESSIONS}/${group}/${extension.includes(".") ? extension : `${extension}.lang`}`);
        return { ...own, session: session.replace(`:extend ${extension}`, ":extend my.lang"), language };
      })
      .filter(({ session }) => !/^:extend (?!my\.lang)|^:load \S+\.sess/m.test(session)),
  );
}

const parts: Record<string, string> = {
  style: bundled("page/style.css"),
  module: gzipSync(readFileSync(module), { level: 9 }).toString("base64"),
  script: bundled("page/main.ts", {
    WORKER: JSON.stringify(bundled("page/worker.ts")),
    EXAMPLES: JSON.stringify(examples()),
  }),
};
const page = read("page/page.html").replace(/\/\*\{(\w+)\}\*\//g, (_, name: string) => parts[name] ?? "");
const size = Buffer.byteLength(page);
if (size > MOST_BYTES) throw new Error(`the page has ${size} bytes, and may have ${MOST_BYTES}`);
mkdirSync(folder, { recursive: true });
writeFileSync(`${folder}/abstype.html`, page);
console.log(`wrote ${folder}/abstype.html: ${size} bytes`);
