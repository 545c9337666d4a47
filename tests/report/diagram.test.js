// Reports on BPMN diagrams and DMN tables.
import assert from "node:assert/strict";
import { test } from "node:test";
import { isInSight, model, open, page, press, text, texts } from "./browser.js";

const REFUND = "tests/report/refund.bpmn";
const CHECK = "<img src=x onerror=alert(1)>\\u{202e}";

/** A process without a layout, from `kind:id` for each node and `source>target` for each flow. */
function process(id, nodes, flows) {
  const node = ([kind, name]) => `<${kind} id="${name}" name="${name}"/>`;
  const flow = ([from, to]) => `<sequenceFlow id="${from}_${to}" name="${from} to ${to}" sourceRef="${from}" targetRef="${to}"/>`;
  const all = (list, separator, write) => list.split(" ").map((item) => write(item.split(separator))).join("");
  return `<process id="${id}">${all(nodes, ":", node)}${all(flows, ">", flow)}</process>`;
}

const diagram = (content) => model("drawn.bpmn", `<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL">${content}</definitions>`);

/** The labels of the elements that match. */
function labels(selector) {
  return page.locator(selector).evaluateAll((all) => all.map((it) => [...it.querySelectorAll("text")].map((line) => line.textContent).join(" ")));
}

/** The labels of the flows on which a token is drawn, each after the number on that. */
function flowsWithTokens() {
  return page.locator(".token[data-state]").evaluateAll((tokens) =>
    tokens.map((token) => {
      const { e, f } = token.transform.baseVal[0].matrix;
      const isUnder = (way) => Array.from({ length: way.getTotalLength() }, (_, at) => way.getPointAtLength(at)).some(({ x, y }) => Math.hypot(x - e, y - f) < 1);
      return token.textContent + [...document.querySelectorAll(".way")].filter(isUnder).map((way) => way.parentElement.lastElementChild.textContent);
    }),
  );
}

test("a gap in the conditions is marked on the gateway, and the run is in the diagram's words", async () => {
  await open(["sound", REFUND], 1);
  assert.deepEqual(await labels(".blocked"), ["Owed?"]);
  assert.deepEqual(await labels(".callout"), ["Stuck here when amount < 0"]);
  assert.ok((await isInSight(".callout")) && (await isInSight(".token")));
  assert.deepEqual(await texts(".position .action"), ["", "Asked", CHECK]);
  assert.deepEqual((await texts(".position .states")).slice(1), [CHECK, "Owed?"]);
  assert.deepEqual(await texts(".variable .name"), ["amount"]);
  await press("ArrowLeft");
  assert.deepEqual(await labels(".active"), ["Asked"]);
  assert.ok(await page.locator(".callout").isHidden());
});

test("a token travels through a gateway within one step", async () => {
  await open(["verify", REFUND, "--witness", "F Pay"], 0, { reducedMotion: "no-preference" });
  await page.locator(".position", { hasText: "Asked" }).last().click();
  await press("ArrowRight");
  await page.locator(".token.moving").waitFor();
  await page.locator(".token.moving").waitFor({ state: "detached" });
  assert.deepEqual(await flowsWithTokens(), ["yes"]);
  assert.ok((await labels(".taken")).includes("Owed?"));
  assert.deepEqual(await texts(".step .guard code:first-child"), ["amount > 0"]);
});

test("an unsafe flow, an end that is reached twice and a dead task are marked, each on its own", async () => {
  const doubled = process("p", "startEvent:s parallelGateway:fork task:a task:b exclusiveGateway:merge endEvent:e", "s>fork fork>a fork>b a>merge b>merge merge>e");
  const stuck = process("q", "startEvent:t exclusiveGateway:choice task:c task:d parallelGateway:join task:never", "t>choice choice>c choice>d c>join d>join join>never");
  const marks = [[doubled, "unsafe", "merge to e", "Two tokens at once"], [doubled, "improper completion", "e", "Reached twice"], [stuck, "dead action", "never", "Never occurs"]];
  for (const [content, kind, element, words] of marks) {
    await open(["sound", diagram(content)], 1);
    await page.locator("nav a", { hasText: kind }).first().click();
    assert.deepEqual([await labels(".blocked"), await labels(".callout")], [[element], [words]]);
    if (kind === "unsafe") assert.deepEqual(await flowsWithTokens(), ["2merge to e"]);
  }
});

test("a message that waits is drawn on its flow, and is no value", async () => {
  const pools = `<collaboration id="both"><participant id="one" processRef="p"/><participant id="two" processRef="q"/>
    <messageFlow id="m" name="letter" sourceRef="send" targetRef="read"/></collaboration>`;
  const processes = process("p", "startEvent:s sendTask:send endEvent:e", "s>send send>e") + process("q", "startEvent:t receiveTask:read endEvent:f", "t>read read>f");
  await open(["verify", diagram(pools + processes), "--witness", "true"], 0);
  await page.locator(".position", { has: page.locator(".action", { hasText: "send" }) }).click();
  assert.ok((await flowsWithTokens()).includes("letter"));
  assert.deepEqual(await texts(".variable, .step .guard"), []);
  await press("End");
  assert.deepEqual(await flowsWithTokens(), []);
});

test("a verdict says what is approximated", async () => {
  const many = process("p", "startEvent:s task:a endEvent:e", "s>a a>e").replace('name="a"/>', 'name="a"><multiInstanceLoopCharacteristics/></task>');
  for (const command of [["sound"], ["verify", "--witness", "true"]]) {
    await open([...command, diagram(many)], 0);
    assert.match(await text(".caveat"), /instances/);
  }
});

test("a table alone shows its rules, and which of them match", async () => {
  const rule = (entry) => `<rule><inputEntry><text>${entry}</text></inputEntry><outputEntry><text>1</text></outputEntry></rule>`;
  const table = `<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/"><decision id="fee" name="Fee"><decisionTable>
    <input><inputExpression typeRef="number"><text>age</text></inputExpression></input><output name="fee" typeRef="number"/>
    ${["&lt; 10", "[10..20]", "&gt;= 20"].map(rule).join("")}</decisionTable></decision></definitions>`;
  await open(["sound", model("fee.dmn", table)], 1);
  assert.deepEqual(await texts(".rules .faulty .number"), ["2", "3"]);
  assert.deepEqual(await texts(".rules td:last-child"), ["does not match", "matches", "matches"]);
  assert.equal(await page.locator(".drawing").count(), 0);
});
