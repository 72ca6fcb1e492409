// Usage: node sarif.cjs BINARY   from the root of the repository.
// Holds each command's SARIF to the schema of version 2.1.0.

const { spawnSync } = require("node:child_process");
const Ajv = require("ajv");
const schema = require("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");

const ajv = new Ajv({ schemaId: "auto", allErrors: true });
ajv.addMetaSchema(require("ajv/lib/refs/json-schema-draft-04.json"));
const validate = ajv.compile(schema);

const PROGRAM = "tests/programs/every_result.ml";
const BASELINE = "tests/stored/baseline-2.txt";

for (const command of [["analyze"], ["scan"], ["confirm"], ["check", "--baseline", BASELINE]]) {
  const run = spawnSync(process.argv[2], [...command, PROGRAM, "--format", "sarif"], { encoding: "utf8" });
  if (!run.stdout) throw new Error(`${command[0]} printed nothing: ${run.error ?? run.stderr}`);
  const log = JSON.parse(run.stdout);
  if (!validate(log)) throw new Error(`${command[0]}: ${ajv.errorsText(validate.errors)}`);
  const results = log.runs[0].results.length;
  if (results === 0) throw new Error(`${command[0]} gave no result to validate`);
  console.log(`${command[0]}: ${results} valid SARIF results`);
}
