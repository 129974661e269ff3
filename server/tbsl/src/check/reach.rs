//! Which objects and lists can reach each variable, through calls, relations and lists.
//!
//! An object or a list is known by its *origin*, the variable of the `Init` or `List` that makes it.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Fuel;
use crate::arena::Id;
use crate::syntax::ast::{Ast, Change, ExpressionKind, StatementKind, Variable, VariableKind};

pub type Origin = Id<Variable>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Precision {
    Exact,
    /// All objects count as one, and so do all lists. That takes linear time and still finds
    /// an attribute that nothing sets.
    Merged,
}

/// Its nodes are the variables, and after them the contents of each as a list.
pub struct Reach {
    nodes: Vec<Node>,
    variables: usize,
}

#[derive(Clone, Default)]
struct Node {
    origins: SmallVec<[Origin; 2]>,
    targets: SmallVec<[u32; 2]>,
}

/// How a list's variable ties another to the contents of each list that it holds.
#[derive(Clone, Copy)]
enum Link {
    Adds(Id<Variable>),
    Visits(Id<Variable>),
}

struct Solver<'a> {
    ast: &'a Ast,
    reach: Reach,
    links: Vec<Vec<Link>>,
    known_origins: FxHashSet<(u32, Origin)>,
    known_edges: FxHashSet<(u32, u32)>,
    pending: Vec<(u32, Origin)>,
    fuel: &'a mut Fuel,
}

impl Reach {
    pub(super) fn of(ast: &Ast, precision: Precision, fuel: &mut Fuel) -> Option<Self> {
        let variables = ast.variables.len();
        let mut solver = Solver {
            ast,
            reach: Self {
                nodes: vec![Node::default(); 2 * variables],
                variables,
            },
            links: vec![Vec::new(); variables],
            known_origins: FxHashSet::default(),
            known_edges: FxHashSet::default(),
            pending: Vec::new(),
            fuel,
        };
        solver.connect_statements()?;
        solver.add_origins(precision)?;
        solver.propagate()?;
        for node in &mut solver.reach.nodes {
            node.origins.sort_unstable_by_key(|origin| origin.index());
        }
        Some(solver.reach)
    }

    /// In the order of the text.
    pub fn origins(&self, variable: Id<Variable>) -> &[Origin] {
        &self.nodes[variable.index()].origins
    }

    /// The objects that a list can hold.
    pub fn contents(&self, list: Origin) -> &[Origin] {
        &self.nodes[self.variables + list.index()].origins
    }
}

fn node(variable: Id<Variable>) -> u32 {
    variable.index() as u32
}

impl Solver<'_> {
    fn connect_statements(&mut self) -> Option<()> {
        let ast = self.ast;
        for used in ast.uses.iter() {
            if let Some(list) = used
                .member
                .and_then(|member| ast.uses[member.list].variable)
            {
                self.links[list.index()].extend(used.variable.map(Link::Visits));
            }
        }
        for statement in ast.statements.iter() {
            match &statement.kind {
                StatementKind::Change {
                    list,
                    change: Change::Append | Change::Prepend,
                    object,
                } => {
                    if let (Some(list), Some(object)) =
                        (ast.uses[*list].variable, ast.uses[*object].variable)
                    {
                        self.links[list.index()].push(Link::Adds(object));
                    }
                }
                StatementKind::For { element, list, .. } => {
                    if let Some(list) = ast.uses[*list].variable {
                        self.links[list.index()].push(Link::Visits(*element));
                    }
                }
                StatementKind::Call(call) => {
                    for (argument, parameter) in ast.bindings(call) {
                        if let ExpressionKind::Variable(used) = ast.expressions[argument].kind
                            && let Some(argument) = ast.uses[used].variable
                        {
                            self.connect(node(argument), node(parameter))?;
                        }
                    }
                }
                _ => {}
            }
        }
        Some(())
    }

    fn add_origins(&mut self, precision: Precision) -> Option<()> {
        let (mut first_object, mut first_list) = (None, None);
        for (id, variable) in self.ast.variables.entries() {
            // After a second definition, the name may mean either.
            if let Some(first) = variable.repeats {
                self.connect(node(first), node(id))?;
            }
            let first_of_kind = match variable.kind {
                VariableKind::Object => *first_object.get_or_insert(id),
                VariableKind::List => *first_list.get_or_insert(id),
                VariableKind::Parameter | VariableKind::Element | VariableKind::Counter => continue,
            };
            self.add(
                node(id),
                if precision == Precision::Exact {
                    id
                } else {
                    first_of_kind
                },
            )?;
        }
        Some(())
    }

    fn propagate(&mut self) -> Option<()> {
        while let Some((at, origin)) = self.pending.pop() {
            for position in 0..self.reach.nodes[at as usize].targets.len() {
                self.add(self.reach.nodes[at as usize].targets[position], origin)?;
            }
            if self.ast.variables[origin].kind != VariableKind::List {
                continue;
            }
            let contents = self.reach.variables as u32 + node(origin);
            for position in 0..self.links[at as usize].len() {
                match self.links[at as usize][position] {
                    Link::Adds(object) => self.connect(node(object), contents)?,
                    Link::Visits(element) => self.connect(contents, node(element))?,
                }
            }
        }
        Some(())
    }

    fn connect(&mut self, from: u32, to: u32) -> Option<()> {
        self.fuel.burn(1)?;
        if self.known_edges.insert((from, to)) {
            self.reach.nodes[from as usize].targets.push(to);
            for origin in self.reach.nodes[from as usize].origins.clone() {
                self.add(to, origin)?;
            }
        }
        Some(())
    }

    fn add(&mut self, at: u32, origin: Origin) -> Option<()> {
        self.fuel.burn(1)?;
        let is_contents = at as usize >= self.reach.variables;
        let fits = !is_contents || self.ast.variables[origin].kind == VariableKind::Object;
        if fits && self.known_origins.insert((at, origin)) {
            self.reach.nodes[at as usize].origins.push(origin);
            self.pending.push((at, origin));
        }
        Some(())
    }
}
