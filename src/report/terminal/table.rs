//! A run as a table: a row per position, showing what changed.

use crate::base::budget::{Budget, Stop};
use crate::model::print::Printer;
use crate::model::{Cell, Configuration, Marking, Model, Run, StateId, Trace, TransitionId, Type, Value, VarId};
use crate::report::Reporter;
use crate::report::explain::account::Account;
use crate::report::explain::diagram;
use crate::report::explain::fill::Filler;
use crate::report::explain::notes::Notes;
use crate::report::explain::reasons::Subject;
use crate::report::explain::rows::Rows;
use crate::report::text::{ColorMode, FAINT, STRONG, safe, shorten};
use anstyle::Style;
use itertools::Itertools;
use std::collections::BTreeSet;
use unicode_width::UnicodeWidthStr;

const ROOMY_TABLE: usize = 80;
/// Where a column per variable makes the table wider than this, one column lists the changes.
const WIDEST_TABLE: usize = 110;
/// Where notes beside the rows would reach further than this, they go under the rows.
const WIDEST_LINE: usize = 140;
/// A list in one cell goes on in the next line once it is this wide.
const WIDEST_LIST: usize = 56;
const LONGEST_NAME: usize = 48;
const MOST_LISTED_VALUES: usize = 30;
/// So many cells of a family that have one value are listed as one, and so is a whole family.
const FEWEST_ALIKE: usize = 4;
/// What a line of a cell takes up, there and in the text, roughly.
const LINE_BYTES: usize = 200;
const UNCHANGED: &str = "·";

/// The table, and under it the values that it does not show. Notes are painted in `note_style`.
pub fn table(on: Reporter, account: &Account, note_style: Style, budget: &Budget) -> Result<String, Stop> {
    let (Reporter { model, color, .. }, rows) = (on, &account.rows);
    let (trace, run, budget) = (account.trace, &account.trace.kept, &budget.aside());
    let mut changed = BTreeSet::new();
    for step in &run.steps {
        let writes = &model.transitions[step.transition].writes;
        budget.spend(1 + 4 * writes.len())?;
        changed.extend(writes.iter().copied().filter(|&var| step.after.values[var] != run.start.values[var]));
    }
    let noted = noted_variables(model, account, budget)?;
    let pending = pending_results(model, run);
    let is_listed =
        |var: &VarId| !model.is_counter(&model.vars[*var].name) && (noted.contains(var) || !pending.contains(var));
    let listed = || model.declared_vars().indices().filter(is_listed);
    let (changing, constant): (Vec<_>, Vec<_>) = listed().partition(|var| changed.contains(var));
    let table = Table { model, run, trace, rows, color, budget };

    // So many columns are too wide whatever they hold, so no more are made.
    let with_columns = |vars: &[VarId]| -> Result<Vec<Column>, Stop> {
        let variables = vars.iter().take(WIDEST_TABLE / 2).map(|&var| table.variable_column(var));
        table.leading_columns().chain(variables).collect()
    };
    // Where there is room, a variable that the notes speak of has a column even if it never changes.
    let (wanted, rest): (Vec<_>, Vec<_>) = listed().partition(|var| noted.contains(var) || changed.contains(var));
    let (mut columns, mut below) = (with_columns(&wanted)?, vec![("unchanged", rest)]);
    if total_width(&columns) > ROOMY_TABLE {
        (columns, below) = (with_columns(&changing)?, vec![("unchanged", constant)]);
    }
    if total_width(&columns) > WIDEST_TABLE && changing.len() > 3 {
        columns = with_columns(&[])?;
        columns.push(table.changes_column(&changing)?);
        // A family stays in one list, so that it takes few words.
        let family = |var: VarId| model.vars[var].cell.as_ref().map(|cell| &cell.family.name);
        let families: BTreeSet<_> = changing.iter().copied().filter_map(family).collect();
        let changes = |&var: &VarId| changed.contains(&var) || family(var).is_some_and(|it| families.contains(it));
        let (changing, constant) = listed().partition(changes);
        below = vec![("at the start", changing), ("unchanged", constant)];
    }
    let mut text = table.lines(&columns, &account.notes, note_style);
    below.retain(|(_, vars)| !vars.is_empty());
    if !below.is_empty() {
        text.push('\n');
    }
    for (title, vars) in below {
        text += &table.initial_values(title, &vars, &noted);
    }
    Ok(text)
}

/// For decisions on their own, the results of those that the run has not come to. Their values mean nothing.
fn pending_results(model: &Model, run: &Run) -> BTreeSet<VarId> {
    if model.diagram.as_ref().is_none_or(|diagram| diagram.has_process) {
        return BTreeSet::new();
    }
    let taken: BTreeSet<_> = run.steps.iter().map(|step| step.transition).collect();
    let ahead = model.transitions.iter_enumerated().filter(|(via, _)| !taken.contains(via));
    ahead.flat_map(|(_, transition)| transition.writes.iter().copied()).collect()
}

/// The variables that the notes speak of.
fn noted_variables(model: &Model, account: &Account, budget: &Budget) -> Result<BTreeSet<VarId>, Stop> {
    let (mut evaluator, mut noted) = (account.evaluator.clone(), BTreeSet::new());
    for fact in account.reasons.facts.iter().filter(|fact| fact.subject == Subject::Formula) {
        let mut filler = Filler::new(model, &mut evaluator, fact.position);
        filler.fill(fact.part.formula, budget)?;
        noted.extend(filler.variables());
    }
    Ok(noted)
}

/// A value as a table shows it: like the source, but with no backticks.
pub fn value(model: &Model, value: &Value) -> String {
    name(&whole_value(model, value))
}

/// A step's action with its arguments, in parentheses if no log shows it. Without the configuration `after` it, a parameter
/// that is chosen shows by its name.
pub fn step(model: &Model, via: TransitionId, after: Option<&Configuration>) -> String {
    let printer = Printer::new(model);
    let text = after.map_or_else(|| printer.instance(via), |after| printer.step(via, after));
    if model.is_silent(via) { format!("({text})") } else { text }
}

pub fn whole_value(model: &Model, value: &Value) -> String {
    match value {
        Value::Enum(id, index) => model.enums[*id].values[*index].clone(),
        _ => Printer::new(model).value(value),
    }
}

pub fn name(text: &str) -> String {
    shorten(&safe(text), LONGEST_NAME)
}

struct Column {
    title: String,
    /// For each row shown, its lines.
    cells: Vec<Vec<String>>,
    right_aligned: bool,
    width: usize,
}

impl Column {
    fn new(title: String, right_aligned: bool, cells: Vec<Vec<String>>) -> Self {
        let width = cells.iter().flatten().chain([&title]).map(|line| line.width()).max().unwrap_or(0);
        Self { title, cells, right_aligned, width }
    }

    fn pad(&self, text: &str, style: Style, color: ColorMode) -> String {
        let (padding, text) = (" ".repeat(self.width - text.width()), color.paint(style, text));
        if self.right_aligned { format!("  {padding}{text}") } else { format!("  {text}{padding}") }
    }
}

fn total_width(columns: &[Column]) -> usize {
    columns.iter().map(|column| column.width + 2).sum()
}

struct Table<'a> {
    model: &'a Model,
    run: &'a Run,
    trace: &'a Trace,
    rows: &'a Rows,
    color: ColorMode,
    budget: &'a Budget<'a>,
}

impl Table<'_> {
    fn column(&self, title: &str, right_aligned: bool, cell: impl Fn(usize) -> Vec<String>) -> Result<Column, Stop> {
        let counted = |&row: &usize| {
            let lines = cell(row);
            self.budget.spend(self.run.at(row).size() / 64)?;
            self.budget.fill(lines.len() * LINE_BYTES).map(|()| lines)
        };
        Ok(Column::new(name(title), right_aligned, self.rows.shown.iter().map(counted).collect::<Result<_, _>>()?))
    }

    fn leading_columns(&self) -> impl Iterator<Item = Result<Column, Stop>> {
        let action = |row: usize| {
            Vec::from_iter(self.trace.step_to(row).map(|it| name(&step(self.model, it.transition, Some(&it.after)))))
        };
        let numbers = self.column("step", true, |row| vec![self.trace.number(row).to_string()]);
        let states = || match self.model.diagram {
            Some(_) => self.column("tokens at", false, |row| self.elements(&self.run.at(row).marking)),
            None => self.states_column(),
        };
        [numbers, self.column("action", false, action)].into_iter().chain((!self.model.states.is_empty()).then(states))
    }

    fn elements(&self, marking: &Marking) -> Vec<String> {
        fill(diagram::tokens(self.model, marking).iter().map(|element| name(element)), ",", WIDEST_LIST)
    }

    /// Where families of states make a marking take several lines, a row shows only the tokens that have moved.
    fn states_column(&self) -> Result<Column, Stop> {
        let whole = self.column("states", false, |row| self.states(&self.run.at(row).marking))?;
        if self.model.states.iter().all(|state| state.cell.is_none())
            || whole.cells.iter().all(|lines| lines.len() == 1)
        {
            return Ok(whole);
        }
        self.column("states", false, |row| {
            let now = &self.run.at(row).marking;
            if row == 0 || self.rows.breaks.contains_key(&row) {
                return self.states(now);
            }
            let before = &self.run.at(row - 1).marking;
            let surplus = |a: &Marking, b: &Marking| {
                self.states(&a.iter().map(|(state, tokens)| (state, tokens.saturating_sub(b.tokens(state)))).collect())
            };
            if now == before {
                vec![UNCHANGED.into()]
            } else {
                fill([surplus(before, now).join(" "), surplus(now, before).join(" ")], " →", WIDEST_LIST)
            }
        })
    }

    fn states(&self, marking: &Marking) -> Vec<String> {
        if marking.is_empty() {
            return vec!["none".into()];
        }
        let summand = |(state, tokens): (StateId, u64)| {
            let mut state = name(&self.model.states[state].name);
            // These would be misread in a sum.
            if state.contains(['+', '*']) || state == "none" || state.chars().all(|c| c.is_ascii_digit()) {
                state = format!("`{state}`");
            }
            if tokens == 1 { state } else { format!("{tokens} * {state}") }
        };
        fill(marking.iter().map(summand), " +", WIDEST_LIST)
    }

    /// Whether the variable has another value than on the row shown above.
    fn differs(&self, var: VarId, row: usize) -> bool {
        let shown = &self.rows.shown;
        let above = shown[..shown.partition_point(|&shown| shown < row)].last().copied();
        above.is_some_and(|above| self.run.at(above).values[var] != self.run.at(row).values[var])
    }

    fn variable_column(&self, var: VarId) -> Result<Column, Stop> {
        let numeric = matches!(self.model.vars[var].ty, Type::Int | Type::Rat);
        self.column(&self.model.vars[var].name, numeric, |row| {
            let follows = row > 0 && !self.rows.breaks.contains_key(&row);
            let same = follows && !self.differs(var, row);
            vec![if same { UNCHANGED.into() } else { value(self.model, &self.run.at(row).values[var]) }]
        })
    }

    fn changes_column(&self, vars: &[VarId]) -> Result<Column, Stop> {
        self.column("changes", false, |row| {
            let changed = vars.iter().filter(|&&var| self.differs(var, row));
            fill(changed.map(|&var| self.equation(var, row)), ",", WIDEST_LIST)
        })
    }

    fn equation(&self, var: VarId, row: usize) -> String {
        format!("{} = {}", name(&self.model.vars[var].name), value(self.model, &self.run.at(row).values[var]))
    }

    /// The initial values of a variable, or of cells of one family, each with the number of cells that it speaks of.
    fn entries(&self, vars: &[VarId]) -> Vec<(String, usize)> {
        let start = |var: VarId| &self.run.start.values[var];
        let cell = self.model.vars[vars[0]].cell.as_ref();
        let size = cell.map_or(1, |cell| cell.family.size());
        let counts = vars.iter().counts_by(|&var| start(var));
        let usual = vars.iter().map(|&var| start(var)).max_by_key(|value| counts[value]);
        let usual = usual.filter(|value| counts[value] >= FEWEST_ALIKE || size > 1 && counts[value] == size);
        let unusual = vars.iter().filter(|&&var| Some(start(var)) != usual);
        let rest = usual.zip(cell).map(|(usual, cell)| {
            let each = if counts[usual] == size { "each" } else { "each other" };
            (format!("{each} {} = {}", name(&cell.family.name), value(self.model, usual)), counts[usual])
        });
        unusual.map(|&var| (self.equation(var, 0), 1)).chain(rest).collect()
    }

    fn initial_values(&self, title: &str, vars: &[VarId], noted: &BTreeSet<VarId>) -> String {
        let declarations = vars.chunk_by(|&a, &b| Cell::are_kin(&self.model.vars[a].cell, &self.model.vars[b].cell));
        let declarations = declarations.sorted_by_key(|vars| !vars.iter().any(|var| noted.contains(var)));
        let mut entries = declarations.flat_map(|vars| self.entries(vars));
        let listed = entries.by_ref().take(MOST_LISTED_VALUES).map(|(text, _)| text).collect_vec().into_iter();
        let more: usize = entries.map(|(_, cells)| cells).sum();
        let more = (more > 0).then(|| format!("and {more} more (`--format json` has them all)"));
        let lines = fill(listed.chain(more), ",", WIDEST_TABLE - title.len() - 4);
        let indent = format!("\n{}", " ".repeat(title.len() + 4));
        format!("  {} {}\n", self.color.paint(FAINT, &format!("{title}:")), lines.join(&indent))
    }

    fn lines(&self, columns: &[Column], notes: &Notes, note_style: Style) -> String {
        let color = self.color;
        let longest_note = notes.values().flatten().map(|note| note.width()).max().unwrap_or(0);
        let beside = total_width(columns) + 3 + longest_note <= WIDEST_LINE;
        let margin = columns[0].width + 2;
        let mut lines = vec![columns.iter().map(|column| column.pad(&column.title, STRONG, color)).collect::<String>()];
        for (index, &row) in self.rows.shown.iter().enumerate() {
            if let Some(line) = self.rows.breaks.get(&row) {
                lines.push(color.paint(FAINT, &format!("{:>margin$}  {line}", "⋮")));
            }
            let notes = notes.get(&row).map_or(&[][..], Vec::as_slice);
            let (at_side, under) = notes.split_at(if beside { notes.len() } else { 0 });
            let height = columns.iter().map(|column| column.cells[index].len()).fold(at_side.len(), usize::max);
            for line in 0..height {
                let cell = |column: &Column| {
                    let text = column.cells[index].get(line).map_or("", String::as_str);
                    column.pad(text, if text == UNCHANGED { FAINT } else { Style::new() }, color)
                };
                let note = at_side.get(line).map_or(String::new(), |note| color.paint(note_style, note));
                lines.push(format!("{}   {note}", columns.iter().map(cell).collect::<String>()));
            }
            lines.extend(
                under.iter().map(|note| format!("{:margin$}  {}", "", color.paint(note_style, &format!("↳ {note}")))),
            );
        }
        lines.iter().map(|line| format!("{}\n", line.trim_end())).collect()
    }
}

/// Joins the items by `separator` and a space, in lines of about `most` columns.
fn fill(items: impl IntoIterator<Item = String>, separator: &str, most: usize) -> Vec<String> {
    let mut items = items.into_iter();
    let (mut lines, mut line) = (Vec::new(), items.next().unwrap_or_default());
    for item in items {
        line += separator;
        if line.width() + 1 + item.width() <= most {
            line.push(' ');
        } else {
            lines.push(std::mem::take(&mut line));
        }
        line += &item;
    }
    lines.push(line);
    lines
}
