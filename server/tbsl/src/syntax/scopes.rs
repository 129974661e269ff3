//! Which variable a name means at each place of an item.

use rustc_hash::FxHashMap;
use simlens_base::TextSize;

use super::Name;
use super::ast::Variable;
use crate::arena::Id;

/// The blocks around the statement that is being lowered, and the names that they define.
#[derive(Default)]
pub struct Scopes {
    blocks: Vec<Block>,
    innermost: FxHashMap<Name, Binding>,
}

struct Block {
    end: TextSize,
    /// Each name that it defines, with what that meant before.
    hidden: Vec<(Name, Option<Binding>)>,
}

#[derive(Clone, Copy)]
struct Binding {
    variable: Id<Variable>,
    depth: usize,
}

impl Scopes {
    pub fn open(&mut self, end: TextSize) {
        self.blocks.push(Block {
            end,
            hidden: Vec::new(),
        });
    }

    pub fn close(&mut self) {
        let hidden = self
            .blocks
            .pop()
            .map(|block| block.hidden)
            .unwrap_or_default();
        for (name, outer) in hidden.into_iter().rev() {
            match outer {
                Some(outer) => self.innermost.insert(name, outer),
                None => self.innermost.remove(&name),
            };
        }
    }

    pub fn at_top_level(&self) -> bool {
        self.blocks.len() == 1
    }

    /// Where the innermost block ends.
    pub fn end(&self) -> TextSize {
        self.blocks
            .last()
            .map_or_else(TextSize::default, |block| block.end)
    }

    /// Gives the variable that already has this name in the innermost block.
    pub fn define(&mut self, name: Name, variable: Id<Variable>) -> Option<Id<Variable>> {
        let depth = self.blocks.len();
        let outer = self.innermost.insert(name, Binding { variable, depth });
        self.blocks.last_mut()?.hidden.push((name, outer));
        outer
            .filter(|outer| outer.depth == depth)
            .map(|outer| outer.variable)
    }

    pub fn find(&self, name: Name) -> Option<Id<Variable>> {
        self.innermost.get(&name).map(|binding| binding.variable)
    }
}
