import { existsSync, readFileSync } from "node:fs";
import { basename, dirname, relative, resolve, sep } from "node:path";
import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import ts from "typescript";
import typescript from "typescript-eslint";

// A folder imports only from the rows below its own. Folders in one row are peers, and do not import each other.
const LAYERS = [
  ["index.ts"],
  ["cli"],
  ["jobs"],
  ["options"],
  ["media"],
  ["web"],
  ["video", "photo"],
  ["deconvolution"],
  ["blur"],
  ["imaging"],
  ["errors.ts", "machine.ts", "method-description.ts", "package-root.ts"],
];
const WITHOUT_IO = ["video", "photo", "deconvolution", "blur"];

/** The source file that a relative import names, if there is one. */
function importedFile(from, specifier) {
  const file = resolve(dirname(from), specifier.replace(/\.js$/, ".ts"));
  return specifier.startsWith(".") && existsSync(file) ? file : undefined;
}

const importsByFile = new Map();

function importsOf(file) {
  if (!importsByFile.has(file)) {
    const { importedFiles } = ts.preProcessFile(readFileSync(file, "utf8"));
    importsByFile.set(
      file,
      importedFiles.flatMap(({ fileName }) => importedFile(file, fileName) ?? []),
    );
  }
  return importsByFile.get(file);
}

/** The shortest chain of imports from one file to another, if there is one. Imports of types count. */
function importChain(from, to) {
  const chains = new Map([[from, [from]]]);
  for (const [file, chain] of chains) {
    if (file === to) return chain;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
}

const folderOf = (file) => relative(resolve(import.meta.dirname, "src"), file).split(sep)[0];
const layerOf = (file) => LAYERS.findIndex((row) => row.includes(folderOf(file)));

/** A rule that calls `check` with both files of each relative import, and reports the message that it returns. */
const importRule = (check) => ({
  create: (context) => ({
    "ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration"({ source }) {
      const target = typeof source?.value === "string" && importedFile(context.filename, source.value);
      const message = target && check(context.filename, target);
      if (message) context.report({ node: source, message });
    },
  }),
});

const rules = {
  layers: importRule((from, to) => {
    if (layerOf(from) < 0) return `Add ${folderOf(from)} to LAYERS in eslint.config.js.`;
    if (folderOf(from) === folderOf(to) || layerOf(to) > layerOf(from)) return undefined;
    return `${folderOf(from)} may not import from ${folderOf(to)}. Move what they share to a lower layer.`;
  }),
  "no-cycles": importRule((from, to) => {
    const chain = importChain(to, from);
    return chain && `Import cycle: ${[from, ...chain].map((file) => basename(file)).join(" > ")}.`;
  }),
};

export default defineConfig(
  globalIgnores(["dist", "build", "prebuilds", ".venv", "models/train/work"]),
  js.configs.recommended,
  typescript.configs.recommended,
  {
    rules: {
      "no-restricted-syntax": [
        "error",
        {
          selector: "VariableDeclarator[id.type='ArrayPattern'][init.type='ArrayExpression']",
          message: "Declare one variable to a statement.",
        },
      ],
    },
  },
  { files: ["**/*.js"], languageOptions: { globals: { process: "readonly", console: "readonly" } } },
  {
    files: ["{src,bench,samples,models}/**/*.ts"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { imports: { rules } },
    rules: { "imports/no-cycles": "error" },
  },
  { files: ["src/**/*.ts"], rules: { "imports/layers": "error" } },
  {
    files: WITHOUT_IO.map((folder) => `src/${folder}/**/*.ts`),
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "^(node:|sharp$|piscina$)", message: "Algorithms do not use files or threads." }] },
      ],
    },
  },
);
