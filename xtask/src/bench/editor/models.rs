//! Models of any size in each language, with no error.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;
use tree_sitter_sem::Grammar;

pub struct Pattern {
    pub name: &'static str,
    pub extension: &'static str,
    pub grammar: Grammar,
    head: &'static str,
    /// Repeated, with its number in place of each `§`.
    part: &'static str,
}

pub const SEM: Pattern = Pattern {
    name: "SEM",
    extension: "sem",
    grammar: tree_sitter_sem::SEM,
    head: "\
type Mood = {CALM, AFRAID};
world field =
  def mutable born = 0 end;
  activity watch = [ born := born + 1; StopSimulation() ]; end;
  transition(entry, watch);
end;
",
    part: "
-- Keeps a value within what kind § can hold.
def Limit§ = fun value, top -> if value > top then top else value + 0 end;

agent kind§(color:green) =
  def mutable energy = § end;
  def mutable mood = CALM end;
  def mutable trail = {0} end;
  activity graze = [
    energy := Limit§(energy + RandomInteger(1, 3), 100);
    trail := energy :: Select((fun past -> past > 10), trail);
    for other in GetAllObjectsOfType(kind§, true, true) do
      if other->kind§->energy > energy then mood := AFRAID
    done
  ]; end;
  activity flee = [ energy := energy - 2; mood := CALM ]; end;
  transition(entry, graze);
  transition(graze, flee, mood = AFRAID and Size(trail) > 2);
  transition(flee, graze);
end;
",
};

pub const ALL: [Pattern; 6] = [
    SEM,
    Pattern {
        name: "SEAL",
        extension: "seal",
        grammar: tree_sitter_sem::SEAL,
        head: "\
actions { tick load unload }
subject module Clock {
    bool late = false;
    not late [tick] => <1> late = true;
}
",
        part: "
// Bay § fills and empties.
module Bay§ {
    bool full = false;
    bool jammed = false;
    not full and not jammed [load] => <9> full = true # <1> jammed = true;
    full or jammed [unload] => <3> full = false, jammed = false # <1> noaction;
}
",
    },
    Pattern {
        name: "TBSL",
        extension: "tbsl",
        grammar: tree_sitter_sem::TBSL,
        head: "List shops;\n",
        part: "
/* Shop § sells until it is empty. */
Init shop§ ((\"stock\", §), (\"cash\", 0));
shops.Append(shop§);
Func Sell§(shop, price) {
  If (shop->stock > 0 & price < 10) then {
    Attribute(shop, (\"stock\", shop->stock - 1));
    Attribute(shop, (\"cash\", shop->cash + price * 1.2));
  }
}
Relation Sell§(shop§, 3);
",
    },
    Pattern {
        name: "FIPA SL",
        extension: "sl",
        grammar: tree_sitter_sem::FIPA,
        head: "(all ?x (stocks ?x tea))\n",
        part: "
((stocks shop§ tea) (price shop§ tea §))
(forall ?x (implies (and (stocks ?x tea) (price ?x tea §)) (offers§ ?x)))
(B buyer§ (offers§ shop§))
",
    },
    Pattern {
        name: "FIPA ACL",
        extension: "acl",
        grammar: tree_sitter_sem::FIPA,
        head: "",
        part: "
(query-ref
  :sender (agent-identifier :name buyer§)
  :receiver (set (agent-identifier :name seller))
  :content \"((iota ?x (price item§ ?x)))\"
  :language fipa-sl
  :conversation-id sale§
  :reply-with ask§)
",
    },
    Pattern {
        name: "QuLog",
        extension: "qlg",
        grammar: tree_sitter_sem::QULOG,
        head: "act main()\nmain() ~> write_list([\"ready\", nl_])\n",
        part: "
% The members of a list that are above §.
rel above§(list(int), ?int)
above§([X,.._], X) <= X > §
above§([_,..Rest], Y) <= above§(Rest, Y)

fun total§(list(int)) -> int
total§([]) -> 0
total§([X,..Rest]) -> X + total§(Rest)
",
    },
];

impl Pattern {
    pub fn part(&self, number: usize) -> String {
        self.part.replace('§', &number.to_string())
    }

    pub fn parts_in(&self, lines: usize) -> usize {
        lines.div_ceil(self.part.lines().count())
    }

    /// A model of a little more than this many lines.
    pub fn model(&self, lines: usize) -> String {
        self.head.to_owned()
            + &(0..self.parts_in(lines))
                .map(|number| self.part(number))
                .collect::<String>()
    }

    /// Fills a new folder with models, and gives their paths.
    pub fn write_models(&self, folder: &Path, count: usize, lines: usize) -> Result<Vec<PathBuf>> {
        fs::create_dir(folder)?;
        let text = self.model(lines);
        let write = |number| {
            let path = folder.join(format!("m{number:04}.{}", self.extension));
            fs::write(&path, &text)?;
            Ok(path)
        };
        (0..count).map(write).collect()
    }
}
