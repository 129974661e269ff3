/** The report of a sweep: its settings, its failures, and the figures and numbers of each result. */

import { button, type Child, type Choice, element, select, setChoices, table } from "../dom.ts";
import { origin } from "../draw/figure.ts";
import { amount, count, numberText } from "../words.ts";
import { type Arrangement, Figures, numbersOf, titleOf } from "./figures.ts";
import type { Failures, Report, Result } from "./format.ts";

const PANELS_AT_A_TIME = 12;
const MOST_TABLE_ROWS = 1000;

/** With more values, a second parameter is shown in a heat map at first. */
const MOST_LINES = 8;

export function showReport(report: Report): void {
  const title = `${report.isVerification ? "Verification" : "Sweep"} of ${report.model}`;
  document.title = title;
  origin.model = report.model;
  origin.settings = report.summary;
  const varying = report.results.filter(({ points }) => points.length > 0);
  const sections = element("div");
  const draw = (arrangement?: Arrangement) => {
    sections.replaceChildren(...varying.map((result) => section(report, result, arrangement)));
  };
  const hasFigures = varying.length > 0 && report.parameters.length > 0;
  if (hasFigures && !report.isGrid) draw();
  const page = element(
    "div",
    "report",
    element("h1", "", title),
    element("p", "", `${report.summary}.`),
    report.settings.length > 0 ? wide(table(["parameter", "values"], report.settings)) : "",
    report.failures ? failures(report.failures) : "",
    hasFigures && report.isGrid ? arranger(report, draw) : "",
    hasFigures && !report.isGrid ? correlations(report, varying) : "",
    sections,
    ...(report.isVerification ? [] : overall(report)),
    element("h2", "", "The model"),
    ...report.files.map(([name, text]) => folded(name, () => element("pre", "", text))),
  );
  document.getElementById("page")?.replaceChildren(page);
}

function failures({ heading, groups, others }: Failures): HTMLElement {
  const rows = groups.map(({ message, count: runs, firstRun, where }) => [
    message,
    count(runs),
    where.join("; ") || "all values",
    String(firstRun),
  ]);
  if (others > 0) rows.push(["other messages", count(others), "", ""]);
  return element(
    "section",
    "failures",
    element("h2", "", heading),
    element(
      "p",
      "",
      "No figure counts them, and each point that lacks runs is marked. runs.csv has them all.",
    ),
    wide(table(["message", "runs", "where", "first run"], rows)),
  );
}

/** Lets the user choose which parameter goes across and which makes the lines. */
function arranger({ parameters }: Report, draw: (arrangement: Arrangement) => void): HTMLElement {
  const choices = parameters.map(({ name }, at): Choice => [String(at), name]);
  const arrange = () => {
    setChoices(
      lines,
      choices.filter(([at]) => at !== across.value),
    );
    const second = lines.value ? Number(lines.value) : undefined;
    draw({ across: Number(across.value), lines: second, isHeatMap: kind.value === "heat" });
  };
  const across = select("Across", choices, arrange);
  const lines = select("Compared within a panel", [], arrange);
  const kinds: Choice[] = [
    ["lines", "lines"],
    ["heat", "heat maps"],
  ];
  const kind = select("Shown as", kinds, arrange);
  const first = Math.max(
    0,
    parameters.findIndex((one) => numbersOf(one) && one.values.length > 1),
  );
  across.value = String(first);
  if ((parameters[first === 0 ? 1 : 0]?.values.length ?? 0) > MOST_LINES) kind.value = "heat";
  arrange();
  const labelled = (list: HTMLElement) => element("label", "", `${list.title} `, list);
  const root = element("div", "arranger", ...[across, lines, kind].map(labelled));
  root.hidden = parameters.length < 2;
  return root;
}

function section(report: Report, result: Result, arrangement?: Arrangement): HTMLElement {
  const figures = new Figures(report, result);
  const waiting = arrangement ? figures.panels(arrangement) : figures.scatters();
  const grid = element("div", "plots");
  const showMore = () => {
    grid.append(...waiting.splice(0, PANELS_AT_A_TIME).map((make) => make()));
    more.textContent = `Show more of the ${amount(waiting.length, "other panel")}`;
    more.hidden = waiting.length === 0;
  };
  const more = button("", showMore);
  showMore();
  const numbers = folded("The numbers", () => {
    const [header = [], ...rows] = figures.table();
    const texts = rows
      .slice(0, MOST_TABLE_ROWS)
      .map((row) =>
        row.map((cell) => (typeof cell === "string" ? cell : figures.text(cell as number | null))),
      );
    const file = report.isVerification ? "The file of --csv" : "summary.csv";
    const rest = rows.length > texts.length ? `${file} has the other points.` : "";
    return wide(table(header.map(String), texts), rest);
  });
  return element("section", "result", element("h2", "", titleOf(result)), grid, more, numbers);
}

function correlations(report: Report, results: Result[]): HTMLElement {
  const rows = results.map((result) => {
    const figures = new Figures(report, result);
    const cells = report.parameters.map((_, at) => figures.correlation(at)?.toFixed(2) ?? "–");
    return [titleOf(result), ...cells];
  });
  return element(
    "section",
    "correlations",
    element("h2", "", "Rank correlations"),
    element(
      "p",
      "",
      "Spearman's, between a parameter and a result's mean at each point, to two places.",
    ),
    wide(table(["result", ...report.parameters.map(({ name }) => name)], rows)),
  );
}

function overall({ results, resultsLeftOut }: Report): HTMLElement[] {
  const rows = results.map((result) => {
    const { count: runs, mean, least, most } = result.overall;
    const text = (value: number | null) =>
      value === null ? "–" : numberText(value, (most ?? 0) - (least ?? 0));
    const ends = result.share === null ? [text(least), text(most)] : ["", ""];
    return [titleOf(result), count(runs), text(mean), ...ends];
  });
  const notes = [
    "This pools all points, so it compares nothing. A result that never varies has no figure.",
    resultsLeftOut > 0 ? ` ${amount(resultsLeftOut, "more result")} can be found in runs.csv.` : "",
  ];
  return [
    element("h2", "", "Over all finished runs"),
    element("p", "", ...notes),
    wide(table(["result", "runs", "mean", "least", "most"], rows)),
  ];
}

/** Content that scrolls sideways on a narrow page. */
function wide(...content: Child[]): HTMLElement {
  return element("div", "scroller", ...content);
}

/** Its content is made when it is first opened. */
function folded(summary: string, make: () => HTMLElement): HTMLElement {
  const details = element("details", "", element("summary", "", summary));
  const fill = () => {
    details.append(make());
  };
  details.addEventListener("toggle", fill, { once: true });
  return details;
}
