//! Random models that are well typed and come to an end.
//!
//! Each type has forms, in which `$I` stands for an expression of type `I`, `$;` for a statement,
//! `$=I` for a variable that can be assigned, and `$+I` for a new one that the rest can use.

use simlens_sim::Random;

struct Type {
    letter: char,
    name: &'static str,
    leaves: &'static [&'static str],
    forms: &'static [&'static str],
    /// Forms that are apt to fail, and so are seldom used.
    risky: &'static [&'static str],
}

const TYPES: &[Type] = &[
    Type {
        letter: 'I',
        name: "integer",
        leaves: &[
            "0",
            "1",
            "7",
            "(-3)",
            "fixed",
            "Count(ant)",
            "RandomInteger(-5, 5)",
            "Churn()",
        ],
        forms: &[
            "(($I + $I) % 1000)",
            "($I - $I)",
            "($I % 100 * $I % 1000)",
            "($I / 3)",
            "(-$I)",
            "Min($I, $I)",
            "Size($L)",
            "Sum($L)",
            "($I :: $L).[tail]",
            "($R).n",
            "($F)($I)",
            "int($B)",
            "CellX($O)",
            "Size(Select((fun $+I -> $B), $L))",
            "Size(Select((fun $+O -> $B), $N))",
            "($O)->body->mass",
            "round(Sin($D) * 9.0)",
            "Walk($I % 4, $L)",
            "($O)->body->Feed($I)",
        ],
        risky: &[
            "($I / $I)",
            "($L).[$I]",
            "($I * 4611686018427387904)",
            "int($D * 1e18)",
            "AbsI(GetFirst($L))",
        ],
    },
    Type {
        letter: 'D',
        name: "double",
        leaves: &[
            "0.0",
            "0.1",
            "(-2.5)",
            "GetTime()",
            "RandomDouble(0.0, 9.0)",
        ],
        forms: &[
            "($D + $D)",
            "($D - $D)",
            "($D * 0.7)",
            "($D / 3.0)",
            "(-$D)",
            "float($I)",
            "Sqrt(Abs($D))",
            "Max($D, $D)",
            "GetY($O)",
            "DeltaX($O)",
            "($R).x",
            "Sum(Map((fun $+O -> $D), $N))",
            "Distance(GetSpatialInfo($O), GetSpatialInfo($O))",
        ],
        risky: &["($D / $D)", "Ln($D)"],
    },
    Type {
        letter: 'B',
        name: "boolean",
        leaves: &["true", "false", "Chance(0.5)"],
        forms: &[
            "($B and $B)",
            "($B or $B)",
            "(not $B)",
            "($I < $I)",
            "($I <> $I)",
            "($D >= $D)",
            "($D = $D)",
            "($S < $S)",
            "($L = $L)",
            "($R <> $R)",
            "($O = $O)",
            "Contains($I, $L)",
            "IsAlive($O)",
        ],
        risky: &["(GetFirst($N)->ant->mass > 0)"],
    },
    Type {
        letter: 'S',
        name: "string",
        leaves: &["\"\"", "\"a\""],
        forms: &[
            "($S + \"b\")",
            "ToString($L)",
            "ToString($D)",
            "ToString($N)",
            "($R).s",
        ],
        risky: &["char($I)"],
    },
    Type {
        letter: 'L',
        name: "integer list",
        leaves: &["{1}", "{3, 1, 2}", "{1, 2, 3, 4, 5, 6, 7, 8, 9}"],
        forms: &[
            "{$I, $I}",
            "($I :: $L)",
            "Short($L @ $L)",
            "Copy($L)",
            "Shuffle($L)",
            "($R).l",
            "Map($F, $L)",
            "Map((fun $+I -> $I), $L)",
            "Select((fun $+I -> $B), $L)",
            "SortBy((fun $+I -> $D), $L)",
        ],
        risky: &["VectorSub($L, $L)"],
    },
    Type {
        letter: 'R',
        name: "Record",
        leaves: &["Record(1, 2.0, \"c\", {4})"],
        forms: &[
            "Record($I, $D, $S, $L)",
            "Record(l: $L, x: $D, n: $I, s: $S)",
        ],
        risky: &["GetFirst(Map((fun $+I -> $R), $L))"],
    },
    Type {
        letter: 'O',
        name: "simobject",
        leaves: &["Self()", "GetWorld()"],
        forms: &[
            "RandomElement(Self() :: $N)",
            "Hatch(^ant, $D)",
            "Hatch(^stone, $D)",
        ],
        risky: &["GetFirst($N)"],
    },
    Type {
        letter: 'N',
        name: "simobject list",
        leaves: &[
            "Neighbors(ant, 3.0)",
            "GridNeighbors(stone, 2)",
            "GetAllObjectsOfType(ant, true, true)",
        ],
        forms: &[
            "Select((fun $+O -> $B), $N)",
            "ObjectsAt(ant, $I, $I)",
            "Neighbors(stone, $D)",
            "{$O}",
        ],
        risky: &["{$O, null}"],
    },
    Type {
        letter: 'F',
        name: "(integer -> integer)",
        leaves: &["AbsI", "Feed"],
        forms: &["(fun $+I -> $I)", "(fun $+I -> $;; $I)"],
        risky: &["(fun $+I -> 1 / $I)"],
    },
];

const STATEMENTS: &[&str] = &[
    "$=I := $I",
    "$=D := $D",
    "$=L := Short($L)",
    "$=R := $R",
    "$=R.n := $I",
    "$=S := $S",
    "(if HasRoom() then $=L ::+ $I)",
    "(if HasRoom() then $=L +:: $I)",
    "if HasRoom() then [ $=L ::+ 0; $=R.l := $L ]",
    "($O)->body->mass := $I",
    "Print($I, \" \", $D, $B, $S)",
    "Print($L, $R, $N)",
    "(if $B then $;)",
    "(if $B then $; else $;)",
    "MoveTo($D, $D)",
    "MoveToFreeCell()",
    "[ def last = $I % 3 end; for $-I = 0 to last do $; done ]",
    "[ def all = Short($L) end; for $-I in all do $; done ]",
    "for $-O in Neighbors(ant, 2.0) do $; done",
    "for $-O in Neighbors(ant, 3.0) do Print(($O)->body->mass, DeltaX($O)); $;; Print(GetY($O)) done",
    "MoveToCell($I, $I)",
    "ForElements((fun $+I -> $;), Short($L))",
    "while Chance(0.4) do $; done",
    "(case $I % 3 of | 0 => $;; | 1 => $;; end)",
    "(if Chance(0.02) then Kill(RandomElement(Spawn(^stone, 0.0, 0.0) :: $N)))",
];

const PRELUDE: &str = "
type Record = (n = integer, x = double, s = string, l = integer list);
def fixed = 5 end;
-- Allocates so much that the garbage is collected.
def Churn = fun () -> Size(CreateArray(if Chance(0.1) then 40000 else 1, 0)) % 7 end;
-- A list that grew in each walk over it would double without end.
def mutable room = 60 end;
def HasRoom = fun () -> room := room - 1; room >= 0 end;
def Short = fun all:integer list -> if Size(all) > 6 then {all.[0], all.[tail]} else all end;
def Walk = fun depth, all:integer list ->
  if depth <= 0 then Size(all) else Sum(Map((fun n -> Walk(depth - 1, {n, Churn()})), Short(all)))
end;
def Hatch = fun kind:objinstance, x ->
  if Count(ant) + Count(stone) < 12 then Spawn(kind, x, 1.0) else GetWorld()
end;
feature body =
  use env;
  def mutable mass = RandomInteger(0, 9) end;
  def Feed = fun n -> mass := (mass + n) % 100; mass end;
end;
resource stone = use body; end;
world w =
  use body;
  def ants = [ SetMap(6.0, 5.0, Chance(0.5)); for n = 1 to 3 do Hatch(^ant, float(n)) done; 3 ] end;
end;
";

struct Variable {
    name: String,
    letter: char,
    is_mutable: bool,
}

struct Generator {
    random: Random,
    scope: Vec<Variable>,
    /// The functions so far, each with the letters of its parameter and its result.
    functions: Vec<(char, char)>,
    names: usize,
}

pub fn model(seed: u64) -> String {
    let mut generator = Generator {
        random: Random::new(seed),
        scope: Vec::new(),
        functions: Vec::new(),
        names: 0,
    };
    let mut model = PRELUDE.to_owned();
    for (place, letters) in [("", "ILR"), ("agent ant = use body;\n", "IDSLR")] {
        model += place;
        for ty in letters.chars().map(type_of) {
            let name = generator.declare(ty.letter, true);
            model += &format!("def mutable {name}:{} = {} end;\n", ty.name, ty.leaves[0]);
        }
    }
    for _ in 0..3 {
        model += &generator.function();
    }
    for (name, other) in [("a", "b"), ("b", "a")] {
        let form = format!(
            "activity {name} = [ $; ] before; [ $;; $;; Print($I, $L) ]; end;
            transition(entry, {name}); transition({name}, {other}, $B); transition({name}, {name}, $B);\n"
        );
        model += &generator.expand(&form, 3);
    }
    model + "end;\n"
}

fn type_of(letter: char) -> &'static Type {
    TYPES
        .iter()
        .find(|ty| ty.letter == letter)
        .expect("the letter names a type")
}

impl Generator {
    fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.random.index(choices.len())]
    }

    fn declare(&mut self, letter: char, is_mutable: bool) -> String {
        self.names += 1;
        self.scope.push(Variable {
            name: format!("v{}", self.names),
            letter,
            is_mutable,
        });
        format!("v{}", self.names)
    }

    fn variable(&mut self, letter: char, must_be_mutable: bool) -> Option<String> {
        let fits = |variable: &&Variable| {
            variable.letter == letter && (variable.is_mutable || !must_be_mutable)
        };
        let names: Vec<_> = self
            .scope
            .iter()
            .filter(fits)
            .map(|variable| variable.name.clone())
            .collect();
        // The innermost are the most interesting.
        (!names.is_empty()).then(|| self.pick(&names[names.len().saturating_sub(2)..]).clone())
    }

    fn function(&mut self) -> String {
        let (parameter, result) = (self.pick(TYPES).letter, self.pick(TYPES).letter);
        let form = format!(
            "def F{} = fun $+{parameter} -> $;; ${result} end;\n",
            self.functions.len()
        );
        let text = self.expand(&form, 3);
        self.functions.push((parameter, result));
        text
    }

    /// `$-I` is as `$+I`, without the name of the type. Both last to the end of the bracket.
    fn expand(&mut self, form: &str, depth: usize) -> String {
        let (mut text, mut characters) = (String::new(), form.chars());
        let mut scopes = vec![self.scope.len()];
        while let Some(character) = characters.next() {
            match character {
                '$' => {
                    let mark = characters.next().unwrap();
                    let letter = if "=+-".contains(mark) {
                        characters.next().unwrap()
                    } else {
                        mark
                    };
                    text += &match mark {
                        '=' => self.variable(letter, true).unwrap(),
                        '+' => format!("{}:{}", self.declare(letter, false), type_of(letter).name),
                        '-' => self.declare(letter, false),
                        ';' => self.statement(depth),
                        _ => self.expression(type_of(letter), depth),
                    };
                    continue;
                }
                '(' => scopes.push(self.scope.len()),
                ')' => self.scope.truncate(scopes.pop().unwrap()),
                _ => {}
            }
            text.push(character);
        }
        self.scope.truncate(scopes[0]);
        text
    }

    fn statement(&mut self, depth: usize) -> String {
        match (depth, self.random.index(4)) {
            (0, _) => self.expand("$=I := $I", 0),
            (_, 0) => self.with_local("$;; $;", depth - 1),
            _ => {
                let form = self.pick(STATEMENTS);
                format!("[ {} ]", self.expand(form, depth - 1))
            }
        }
    }

    fn with_local(&mut self, form: &str, depth: usize) -> String {
        let (ty, is_mutable) = (self.pick(TYPES), self.random.index(2) == 0);
        let value = self.expression(ty, depth);
        let name = self.declare(ty.letter, is_mutable);
        let rest = self.expand(form, depth);
        self.scope.pop();
        format!(
            "[ def {}{name}:{} = {value} end; {rest} ]",
            if is_mutable { "mutable " } else { "" },
            ty.name
        )
    }

    fn expression(&mut self, ty: &'static Type, depth: usize) -> String {
        let roll = self.random.index(100);
        let letter = ty.letter;
        if depth == 0 || roll < 20 {
            let variable = self
                .variable(letter, false)
                .filter(|_| self.random.index(3) > 0);
            return variable.unwrap_or_else(|| (*self.pick(ty.leaves)).into());
        }
        let function = self
            .functions
            .iter()
            .rposition(|&(_, result)| result == letter);
        let form = match (roll, function) {
            (20..27, _) => return self.with_local(&format!("$;; ${letter}"), depth - 1),
            (27..32, _) => format!("(if $B then ${letter} else ${letter})"),
            (32..42, Some(function)) => format!("F{function}(${})", self.functions[function].0),
            (99, _) => (*self.pick(ty.risky)).into(),
            _ => (*self.pick(ty.forms)).into(),
        };
        self.expand(&form, depth - 1)
    }
}
