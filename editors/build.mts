/**
 * `node editors/build.mts view FILE` writes the run view's page.
 * `node editors/build.mts vscode FILE [SERVER [TARGET]]` writes the extension as a `.vsix`, which
 * holds SERVER and is for the platform TARGET.
 */

import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";

import * as esbuild from "esbuild";

const root = path.dirname(import.meta.dirname);
const inRoot = (name: string) => path.join(root, name);

/** `server/record/src/view.rs` puts a run in place of this. */
const NO_RECORDING = '<script id="recording" type="application/json">null</script>';

async function buildView(file: string): Promise<void> {
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: root,
    entryPoints: ["editors/view/src/main.ts"],
    outdir: "dist",
    bundle: true,
    minify: true,
    legalComments: "none",
    metafile: true,
    target: "es2023",
    write: false,
  });
  const built = (extension: string) =>
    outputFiles.find((output) => output.path.endsWith(extension))?.text ?? "";
  const script = `/*\n${licences(metafile)}*/\n${built(".js")}`;
  const parts: Record<string, string> = {
    hash: `sha256-${createHash("sha256").update(script).digest("base64")}`,
    style: `<style>${built(".css")}</style>`,
    recording: NO_RECORDING,
    script: `<script>${script}</script>`,
  };
  const template = fs.readFileSync(inRoot("editors/view/src/page.html"), "utf8");
  fs.writeFileSync(
    file,
    template.replace(/\{\{(\w+)\}\}/g, (_, name: string) => parts[name] ?? ""),
  );
}

async function buildExtension(file: string, server?: string, target?: string): Promise<void> {
  const stage = fs.mkdtempSync(path.join(tmpdir(), "simlens-vsix-"));
  try {
    fs.cpSync(inRoot("editors/vscode"), stage, { recursive: true });
    const { metafile } = await esbuild.build({
      absWorkingDir: root,
      entryPoints: ["editors/vscode/src/extension.ts"],
      outfile: path.join(stage, "dist/extension.js"),
      bundle: true,
      minify: true,
      metafile: true,
      platform: "node",
      target: "node20",
      external: ["vscode"],
    });
    const own = ["LICENSE-MIT", "LICENSE-APACHE"].map((name) =>
      fs.readFileSync(inRoot(name), "utf8"),
    );
    fs.writeFileSync(path.join(stage, "LICENSE.txt"), own.join("\n\n"));
    fs.writeFileSync(path.join(stage, "dist/licences.txt"), licences(metafile));
    fs.copyFileSync(inRoot("editors/view/dist/page.html"), path.join(stage, "dist/page.html"));
    if (server) fs.copyFileSync(server, path.join(stage, `dist/simlens${path.extname(server)}`));
    const { createVSIX } = await import("@vscode/vsce");
    await createVSIX({
      cwd: stage,
      packagePath: path.resolve(file),
      dependencies: false,
      allowMissingRepository: true,
      ...(target && { target }),
    });
  } finally {
    fs.rmSync(stage, { recursive: true });
  }
}

/** The licences of the packages in a bundle. */
function licences({ inputs }: esbuild.Metafile): string {
  const folders = Object.keys(inputs).flatMap(
    (input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  );
  const notices = [...new Set(folders)].sort().map((folder) => {
    const name = fs.readdirSync(inRoot(folder)).find((entry) => /^licen[cs]e/i.test(entry));
    if (!name) throw new Error(`${folder} has no licence`);
    const text = fs.readFileSync(path.join(root, folder, name), "utf8").replaceAll("\r", "");
    return `${path.basename(folder)}: ${text.trim()}\n`;
  });
  return notices.join("\n");
}

const [what, file, server, target] = process.argv.slice(2);
if (what === "view" && file) await buildView(file);
else if (what === "vscode" && file) await buildExtension(file, server, target);
else throw new Error("usage: build.mts view FILE | vscode FILE [SERVER [TARGET]]");
